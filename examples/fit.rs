//! Fits a model that is given as text to data, with the `levenberg-marquardt` crate.
//!
//! One call gives the model and its partial derivatives by the parameters, for all the data.

use expr::{Column, Formulas};
use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

/// A dose-response curve. The data has a dose of 0, where `hill` is the exponent of 0.
const MODEL: &str = "bottom + (top - bottom) / (1 + (dose / half)^hill)";
const INPUTS: [&str; 5] = ["dose", "bottom", "top", "half", "hill"];
const TRUTH: [f64; 4] = [5.0, 95.0, 3.0, 1.4];
const GUESS: [f64; 4] = [0.0, 80.0, 1.0, 0.8];

struct Fit {
    gradient: Formulas,
    doses: Vec<f64>,
    responses: DVector<f64>,
    parameters: DVector<f64>,
    /// A row for each dose: the model, and then its partials. `None` after a fault.
    table: Option<DMatrix<f64>>,
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Fit {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, parameters: &DVector<f64>) {
        self.parameters.clone_from(parameters);
        let mut columns = vec![Column::from(&self.doses[..])];
        columns.extend(parameters.iter().map(|&value| Column::from(value)));
        // nalgebra keeps a matrix column by column, as a batch wants its results.
        let mut table = DMatrix::zeros(self.doses.len(), 1 + parameters.len());
        let mut out: Vec<_> = table.as_mut_slice().chunks_mut(self.doses.len()).collect();
        self.table = self.gradient.eval_columns(&columns, &mut out).ok().map(|()| table);
    }

    fn params(&self) -> DVector<f64> {
        self.parameters.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        Some(self.table.as_ref()?.column(0) - &self.responses)
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        Some(self.table.as_ref()?.columns(1, self.parameters.len()).into_owned())
    }
}

fn main() -> Result<(), expr::Error> {
    let (model, names) = (expr::parse(MODEL)?, &INPUTS[1..]);

    // Made-up measurements: the true curve, with a little noise.
    let (curve, mut noise) = (model.compile(&INPUTS)?, fastrand::Rng::with_seed(1));
    let doses: Vec<f64> = (0..200).map(|step| f64::from(step) / 10.0).collect();
    let measure = |&dose| curve.eval(&[&[dose], &TRUTH[..]].concat()) + 0.2 * (noise.f64() - 0.5);
    let responses = DVector::from_iterator(doses.len(), doses.iter().map(measure));

    let (gradient, guess) =
        (model.compile_gradient(&INPUTS, names)?, DVector::from_row_slice(&GUESS));
    let mut fit = Fit { gradient, doses, responses, parameters: guess.clone(), table: None };
    fit.set_params(&guess);
    let (fit, report) = LevenbergMarquardt::new().minimize(fit);

    println!("{:?} after {} evaluations", report.termination, report.number_of_evaluations);
    for ((name, found), truth) in names.iter().zip(&fit.parameters).zip(TRUTH) {
        println!("{name:>6} = {found:7.3}, made with {truth}");
        assert!((found / truth - 1.0).abs() < 0.01, "`{name}` was not recovered");
    }
    Ok(())
}

#[test]
fn the_parameters_are_recovered() -> Result<(), expr::Error> {
    main()
}
