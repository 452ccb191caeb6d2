//! Shared arrays, and an array of them that holds one row many times or has a new row in each place.

use super::{Probe, Script, all, veiled};

const REGIONS: &str = "region Row(rows) = (item: int) array(size)\nregion Grid = (row: Row) array(height)";

struct Grid {
    /// The first is `a1`.
    rows: Vec<Vec<i64>>,
    /// Which of the rows `m1` holds at each index.
    held: Vec<usize>,
    script: Script,
}

impl Probe<'_> {
    pub(super) fn grid(&mut self) {
        let width = self.choices.between(1, 3);
        let mut grid = Grid { rows: vec![vec![0; width as usize]], held: Vec::new(), script: self.script() };
        let length = if self.errs(&mut grid.script, 7) { -1 } else { width };
        grid.script.push(format!("let x1 = {} in\nlet a1: Row = mkarray x1 in", veiled(length)));
        if self.choices.one_in(2) {
            self.fill_grid(&mut grid);
        }
        for _ in 0..self.choices.between(1, 3) {
            let ((row, number), value) = (self.some_row(&mut grid), self.choices.between(1, 9));
            match self.choices.below(6) {
                0 => {
                    self.define_ramp(&mut grid.script);
                    grid.script.push(format!("f1({row}, {value});"));
                    grid.rows[number] = (value..value + width).collect();
                }
                1 if !grid.held.is_empty() => {
                    let (index, at) = self.index(&mut grid.script, grid.held.len());
                    grid.script.push(format!("m1[{index}] <- {row};"));
                    grid.held[at] = number;
                }
                _ => {
                    let (index, at) = self.index(&mut grid.script, width as usize);
                    grid.script.push(format!("{row}[{index}] <- {value};"));
                    grid.rows[number][at] = value;
                }
            }
        }
        let ((row, number), (index, at)) =
            (self.some_row(&mut grid), self.index(&mut grid.script, width as usize));
        let error = i64::from(self.errs(&mut grid.script, 1));
        grid.script.push(format!("let x2 = {row}[{index}] in"));
        grid.script.push(match self.choices.below(5) {
            _ if index != at as i64 => String::new(),
            0 => format!("assert({row}.length = {});", width + error),
            1 => format!("assert({row} {} a1);", if (number == 0) == (error == 0) { "=" } else { "!=" }),
            _ => format!("assert(x2 = {});", grid.rows[number][at] + error),
        });
        self.finish(REGIONS, grid.script);
    }

    /// An index to write, and the place that it is taken for. The fault is one just out of bounds.
    fn index(&mut self, script: &mut Script, length: usize) -> (i64, usize) {
        let at = self.choices.below(length);
        (if self.errs(script, 6) { self.choices.among([-1, length as i64]) } else { at as i64 }, at)
    }

    fn some_row(&mut self, grid: &mut Grid) -> (String, usize) {
        if grid.held.is_empty() || self.choices.one_in(3) {
            return ("a1".into(), 0);
        }
        let at = self.choices.below(grid.held.len());
        (format!("m1[{at}]"), grid.held[at])
    }

    fn fill_grid(&mut self, grid: &mut Grid) {
        let height = 1 + self.choices.below(3);
        let reach = if self.errs(&mut grid.script, 6) { "<=" } else { "<" };
        let filled = |row: &str| format!("forall k: 0 <= k && k {reach} g1 ==> row[made][k] = {row}");
        let (fact, element) = if self.choices.one_in(2) {
            grid.held = vec![0; height];
            (all(&[&filled("a1")]), "a1")
        } else {
            grid.held = (1..=height).collect();
            grid.rows.resize(height + 1, grid.rows[0].clone());
            let sizes = "forall k: rows^ < k && k <= rows ==> size[k] = x1";
            let zeros = "forall k, l: rows^ < k && k <= rows ==> item[k][l] = 0";
            (all(&["rows = rows^ + g1", &filled("rows^ + 1 + k"), sizes, zeros]), "mkarray x1")
        };
        let invariant = format!("count: int @g1 ref 1 | 0 <= g1 && g1 <= {height} && {fact}");
        grid.script.push(format!("let m1: Grid = mkarray {height} of @invariant({invariant}) {element} in"));
    }

    /// A function that writes `x1`, `x1 + 1` and so on into a row. The fault is to say that no row changes.
    fn define_ramp(&mut self, script: &mut Script) {
        let ramp = |end: &str| format!("forall k: 0 <= k && k < {end} ==> item[a1][k] = x1 + k");
        let frame = "forall k, l: k != a1 ==> item[k][l] = item^[k][l]";
        let promised = if self.errs(script, 3) { frame.replace("k != a1 ==> ", "") } else { frame.into() };
        let invariant = all(&["0 <= g1", &ramp("g1"), frame]);
        script.define(
            format!("f1(a1: Row, x1: int) => (| {})", all(&[&ramp("size[a1]"), &promised])),
            format!(
                "let c1 = mkref 0 in\nwhile @invariant(c1: int @g1 ref 1 | {invariant}) *c1 < a1.length do {{\n  \
                 a1[*c1] <- x1 + *c1;\n  c1 := *c1 + 1\n}}"
            ),
        );
    }
}
