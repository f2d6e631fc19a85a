//! Host functions that read the cells of a table, which the application goes on changing.

use std::sync::{Arc, RwLock};

use expr::Parser;

fn main() -> Result<(), expr::Error> {
    let table = Arc::new(RwLock::new(vec![vec![5.0, 6.0, 7.0], vec![8.0, 9.0, 10.0]]));

    let (for_cell, for_sum) = (Arc::clone(&table), Arc::clone(&table));
    let parser = Parser::default()
        .function("cell", move |row: usize, column: usize| {
            let table = for_cell.read().unwrap();
            let cell = table.get(row).and_then(|cells| cells.get(column));
            cell.copied().ok_or_else(|| format!("there is no cell ({row}, {column})"))
        })?
        .function("total", move || for_sum.read().unwrap().iter().flatten().sum::<f64>())?;

    let share = parser.parse("100 * cell(row, 2) / total()")?.compile(&["row"])?;
    println!("row 1 ends in {:.1}% of the total", share.try_eval(&[1.0])?);

    table.write().unwrap()[1][2] = 35.0;
    println!("and now in {:.1}%", share.try_eval(&[1.0])?);

    println!("{:#}", share.try_eval(&[4.0]).unwrap_err());
    Ok(())
}
