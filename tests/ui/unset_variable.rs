expr::include_formulas!(concat!(env!("NO_SUCH_FOLDER"), "/model.expr"));

fn main() {
}
