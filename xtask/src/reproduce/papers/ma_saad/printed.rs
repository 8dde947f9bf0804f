//! The numbers in the paper's tables.

/// One problem's part of Table 1: iterations and seconds on a Cray-2, where there are any. The
/// columns are the [`TABLE_1_SHIFTS`], ILU(0) and ILUT(8).
pub(super) type Timed = [Option<(usize, f64)>; 8];

pub(super) const TABLE_1_SHIFTS: [f64; 6] = [0.1, 0.2, 0.5, 1.0, 2.0, 3.0];

#[rustfmt::skip]
pub(super) const TABLE_1: [Timed; 2] = [
    [
        Some((15, 3.29)), Some((12, 2.61)), Some((13, 2.73)), Some((36, 7.55)),
        Some((78, 15.97)), Some((108, 22.83)), Some((93, 4.28)), Some((14, 4.26)),
    ],
    [
        None, None, Some((63, 13.41)), Some((36, 10.28)),
        Some((49, 10.25)), Some((43, 9.17)), Some((191, 7.46)), Some((42, 6.45)),
    ],
];

/// The counts for one problem on one grid, each for k = 1, 2 and 4.
#[derive(Debug)]
pub(super) struct Grid {
    pub(super) n: usize,
    /// From Tables 2 to 4: with the heuristic's shifts, and with the best single one.
    pub(super) heuristic: [usize; 3],
    pub(super) best: [usize; 3],
    pub(super) shifts: &'static [f64],
    /// The number and the rows of the table with a count for each shift.
    pub(super) scan: Option<(usize, [&'static [usize]; 3])>,
}

const SMALL_SHIFTS: &[f64] = &[0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5];

#[rustfmt::skip]
pub(super) static PROBLEM_1: [Grid; 2] = [
    Grid { n: 64, heuristic: [7, 6, 4], best: [8, 7, 5], shifts: SMALL_SHIFTS, scan: None },
    Grid { n: 128, heuristic: [8, 7, 5], best: [12, 9, 7], shifts: SMALL_SHIFTS, scan: Some((5, [
        &[13, 14, 12, 14, 20, 24, 29, 29, 32, 35],
        &[10,  9,  9,  9, 10, 12, 12, 14, 18, 19],
        &[ 7,  7,  8,  9, 10, 11, 12, 13, 17, 19],
    ])) },
];

#[rustfmt::skip]
pub(super) static PROBLEM_2: [Grid; 2] = [
    Grid { n: 64, heuristic: [9, 3, 3], best: [9, 4, 3], shifts: SMALL_SHIFTS, scan: Some((6, [
        &[25, 15, 14, 13, 12, 11, 10, 10,  9,  9],
        &[ 8,  5,  4,  4,  4,  4,  4,  5,  5,  5],
        &[ 5,  3,  3,  3,  4,  4,  4,  5,  5,  5],
    ])) },
    Grid { n: 128, heuristic: [9, 5, 3], best: [12, 6, 5], shifts: SMALL_SHIFTS, scan: Some((7, [
        &[19, 15, 13, 12, 12, 12, 12, 12, 12, 13],
        &[ 8,  6,  6,  7,  8,  9, 10, 11, 14, 17],
        &[ 5,  5,  6,  7,  8,  9, 10, 11, 13, 16],
    ])) },
];

#[rustfmt::skip]
pub(super) static PROBLEM_3: [Grid; 2] = [
    Grid {
        n: 64, heuristic: [18, 12, 10], best: [23, 16, 11],
        shifts: &[2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0],
        scan: Some((8, [
            &[25, 26, 25, 25, 24, 23, 23, 23, 25],
            &[18, 18, 17, 16, 16, 17, 19, 20, 22],
            &[11, 11, 12, 14, 16, 18, 19, 20, 22],
        ])),
    },
    Grid {
        n: 128, heuristic: [32, 17, 13], best: [35, 22, 15],
        shifts: &[1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0],
        scan: Some((9, [
            &[49, 48, 48, 45, 43, 38, 35, 35, 36],
            &[26, 24, 23, 22, 23, 24, 26, 27, 29],
            &[16, 15, 16, 18, 19, 22, 27, 30, 33],
        ])),
    },
];
