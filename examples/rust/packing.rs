//! Maximises 3x + 5y subject to x <= 4, 2y <= 12 and 3x + 2y <= 18. Needs no crate:
//!
//!   rustc --edition 2021 packing.rs -L LIB -C link-arg=-Wl,-rpath,LIB && ./packing

use std::ffi::{c_char, c_int, c_void, CStr};
use std::ptr::{null, null_mut};

const OK: c_int = 0;
const CSR: c_int = 1;

macro_rules! opaque {
    ($($name:ident),*) => { $(#[repr(C)] struct $name([u8; 0]);)* };
}
opaque!(Matrix, Problem, Options, Solution);

#[repr(C)]
struct Vector {
    data: *const f64,
    size: i64,
}

const NONE: Vector = Vector { data: null(), size: 0 };

fn vector(values: &[f64]) -> Vector {
    Vector { data: values.as_ptr(), size: values.len() as i64 }
}

/// The first fields of `poslp_progress`, which is only ever read through a pointer.
#[repr(C)]
struct Progress {
    objective: f64,
    bound: f64,
    gap: f64,
}

type Callback = extern "C" fn(&Progress, *mut c_void) -> c_int;

#[link(name = "poslp")]
extern "C" {
    fn poslp_last_error() -> *const c_char;
    fn poslp_matrix_create64(rows: i64, cols: i64, layout: c_int, offsets: *const i64,
        offset_count: i64, indices: *const i64, values: *const f64, entry_count: i64,
        matrix: *mut *mut Matrix) -> c_int;
    fn poslp_problem_packing(a: *const Matrix, b: Vector, c: Vector, upper: Vector,
        problem: *mut *mut Problem) -> c_int;
    fn poslp_options_create(options: *mut *mut Options) -> c_int;
    fn poslp_options_set_real(options: *mut Options, name: *const c_char, value: f64) -> c_int;
    fn poslp_options_set_progress_callback(options: *mut Options, callback: Callback,
        user: *mut c_void) -> c_int;
    fn poslp_solve(problem: *const Problem, options: *const Options,
        result: *mut *mut Solution) -> c_int;
    fn poslp_status_name(status: c_int) -> *const c_char;
    fn poslp_result_status(result: *const Solution) -> c_int;
    fn poslp_result_summary(result: *const Solution) -> *const Progress;
    fn poslp_result_x(result: *const Solution) -> Vector;
    fn poslp_matrix_free(matrix: *mut Matrix);
    fn poslp_problem_free(problem: *mut Problem);
    fn poslp_options_free(options: *mut Options);
    fn poslp_result_free(result: *mut Solution);
}

/// Owns a handle, and frees it with the given function.
struct Handle<T>(*mut T, unsafe extern "C" fn(*mut T));

impl<T> Drop for Handle<T> {
    fn drop(&mut self) {
        unsafe { (self.1)(self.0) }
    }
}

unsafe fn text(pointer: *const c_char) -> String {
    CStr::from_ptr(pointer).to_string_lossy().into_owned()
}

fn check(error: c_int) -> Result<(), String> {
    if error == OK { Ok(()) } else { Err(unsafe { text(poslp_last_error()) }) }
}

extern "C" fn show(progress: &Progress, _user: *mut c_void) -> c_int {
    eprintln!("gap {:.1e}", progress.gap);
    0 // carry on
}

fn main() -> Result<(), String> {
    let (offsets, indices) = ([0, 1, 2, 4], [0, 1, 0, 1]);
    let (values, b, c) = ([1.0, 2.0, 3.0, 2.0], [4.0, 12.0, 18.0], [3.0, 5.0]);

    let mut a = Handle(null_mut(), poslp_matrix_free);
    let mut problem = Handle(null_mut(), poslp_problem_free);
    let mut options = Handle(null_mut(), poslp_options_free);
    let mut result = Handle(null_mut(), poslp_result_free);
    unsafe {
        check(poslp_matrix_create64(
            3, 2, CSR, offsets.as_ptr(), 4, indices.as_ptr(), values.as_ptr(), 4, &mut a.0))?;
        check(poslp_problem_packing(a.0, vector(&b), vector(&c), NONE, &mut problem.0))?;
        check(poslp_options_create(&mut options.0))?;
        check(poslp_options_set_real(options.0, b"eps\0".as_ptr().cast(), 1e-7))?;
        check(poslp_options_set_progress_callback(options.0, show, null_mut()))?;
        check(poslp_solve(problem.0, options.0, &mut result.0))?;

        let status = text(poslp_status_name(poslp_result_status(result.0)));
        let Progress { objective, bound, .. } = *poslp_result_summary(result.0);
        let x = poslp_result_x(result.0);
        let x = std::slice::from_raw_parts(x.data, x.size as usize);
        println!("{status}: objective {objective:.4}, bound {bound:.4}, x = {x:.2?}");
    }
    Ok(())
}
