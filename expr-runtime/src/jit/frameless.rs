//! Cranelift gives every x86-64 function a frame, even one that never touches the stack. That is a
//! good part of what a short formula costs, so it is taken out again.

/// `push rbp; mov rbp, rsp`
const PROLOGUE: [u8; 4] = [0x55, 0x48, 0x89, 0xE5];
/// `mov rsp, rbp; pop rbp; ret`
const EPILOGUE: [u8; 5] = [0x48, 0x89, 0xEC, 0x5D, RETURN];
const RETURN: u8 = 0xC3;

/// Gives the offset at which to enter the function. Nothing moves, so relative addresses hold.
///
/// The function must return in one place, call nothing, and have nothing in its frame. It is left
/// as it is unless the epilogue's bytes occur just once, which proves that they are the epilogue.
pub fn remove_frame(code: &mut [u8]) -> usize {
    if !cfg!(target_arch = "x86_64") || !code.starts_with(&PROLOGUE) {
        return 0;
    }
    let mut found =
        code.windows(EPILOGUE.len()).enumerate().filter(|(_, bytes)| *bytes == EPILOGUE);
    let (Some((at, _)), None) = (found.next(), found.next()) else { return 0 };
    code[at] = RETURN;
    PROLOGUE.len()
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;

    const NOP: u8 = 0x90;

    #[test]
    fn it_returns_where_the_epilogue_began() {
        let mut code = [&PROLOGUE[..], &[NOP], &EPILOGUE].concat();
        let entry = remove_frame(&mut code);
        assert!(code[entry..].starts_with(&[NOP, RETURN]));
    }

    #[test]
    fn a_constant_that_looks_like_the_epilogue_keeps_the_frame() {
        let original = [&PROLOGUE[..], &[0x48, 0xB8], &EPILOGUE, &[0; 3], &EPILOGUE].concat();
        let mut code = original.clone();
        assert_eq!((remove_frame(&mut code), code), (0, original));
    }
}
