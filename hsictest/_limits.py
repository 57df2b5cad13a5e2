"""The stated limits on a job's size, checked before anything large is allocated."""

import math

from hsictest._language import argument

#: Pairs of bandwidths in a collection.
MAX_PAIRS = 5_000
#: For any one table of floats, such as the statistics of all resamples.
MAX_TABLE_BYTES = 2**31
MAX_COLUMN_PAIRS = 20_000
#: Tests in one call of a screen.
MAX_TESTS = 1_000_000
#: For a job that compares all pairs of rows in every resample.
MAX_QUADRATIC_ROWS = 200_000
MAX_EXACT_MOMENT_ROWS = 5_000
#: For a matrix of all pairs of rows that is held in memory.
MAX_STORED_ROWS = 5_000
MAX_COVARIATE_COLUMNS = 300
MAX_CONDITIONAL_COLUMN_PAIRS = 400
#: Lags times pairs of columns.
MAX_LAGGED_COLUMN_PAIRS = 250
#: Times in a series, times its columns.
MAX_SERIES_VALUES = 2_000_000
MAX_JOINT_ROWS = 10_000
MAX_JOINT_COLUMNS = 100

#: An engine that would need more than this is passed over for one that needs less.
ENGINE_BYTES = 400 * 2**20
#: Fewer threads are used where their scratch space together would pass this.
THREAD_BYTES = 2**31


def check_collection_size(n_pairs: int) -> None:
    if n_pairs > MAX_PAIRS:
        raise ValueError(
            f"The collection has {n_pairs:,} bandwidth pairs; the limit is {MAX_PAIRS:,}. "
            f"Use a smaller one, such as {argument('bandwidths', 'sobolev')} or "
            f"{argument('bandwidths', 'star')}."
        )


def check_table_size(n_resamples: int, n_pairs: int) -> None:
    needed = 8 * n_resamples * n_pairs
    if needed > MAX_TABLE_BYTES:
        raise ValueError(
            f"Keeping {n_resamples:,} resamples of {n_pairs:,} bandwidth pair(s) needs "
            f"{needed / 2**30:,.1f} GiB; the limit is {MAX_TABLE_BYTES / 2**30:g} GiB. Use at most "
            f"{MAX_TABLE_BYTES // (8 * n_pairs):,} resamples in all."
        )


def check_test_count(n_tests: int) -> None:
    if n_tests > MAX_TESTS:
        raise ValueError(
            f"That is {n_tests:,} tests; the limit for one call is {MAX_TESTS:,}, or all pairs of 1,414 "
            "columns. Choose fewer columns, or test the columns of interest in turn with hsic_screen."
        )


def check_stored_rows(nobs: int) -> None:
    if nobs > MAX_STORED_ROWS:
        raise ValueError(
            f"A kernel with no formula of coordinates is held as a matrix, and is limited to "
            f"{MAX_STORED_ROWS:,} rows, not {nobs:,}. Test a random sample of the rows."
        )


def check_quadratic_work(row_pairs: float, nobs: int) -> None:
    if row_pairs > MAX_QUADRATIC_ROWS**2 / 2:
        raise ValueError(
            f"With {nobs:,} rows this job compares {row_pairs:.1e} pairs of rows in every resample; the "
            f"limit for such jobs is {MAX_QUADRATIC_ROWS:,} rows. Use hsic_indep_test, which takes linear "
            "time, or a random sample of the rows."
        )


def check_covariate_size(nobs: int, n_linear: int, n_further: int) -> None:
    if n_linear > MAX_COVARIATE_COLUMNS:
        raise ValueError(
            f"The covariates make {n_linear:,} columns, counting each level of every label but the one with "
            f"the most; the limit is {MAX_COVARIATE_COLUMNS}. Give fewer, or merge rare levels."
        )
    most_rows = MAX_TABLE_BYTES // (8 * max(1, n_linear + n_further))
    if nobs > most_rows:
        raise ValueError(
            f"With these covariates the conditional test is limited to {most_rows:,} rows, not {nobs:,}. "
            "Test a random sample of the rows."
        )


def check_weighted_sides(n_pairs: int) -> None:
    if n_pairs > MAX_CONDITIONAL_COLUMN_PAIRS:
        raise ValueError(
            f"The sides have {n_pairs:,} pairs of columns, and a test with weights is limited to "
            f"{MAX_CONDITIONAL_COLUMN_PAIRS}. Use hsic_screen, or fewer columns."
        )


def check_conditional_sides(n_pairs: int) -> None:
    if n_pairs > MAX_CONDITIONAL_COLUMN_PAIRS:
        raise ValueError(
            f"That is {n_pairs:,} pairs of an x column and a y column; the conditional test is limited to "
            f"{MAX_CONDITIONAL_COLUMN_PAIRS}. Test the columns one at a time, with given in hsic_screen."
        )


def check_series_size(n_lags: int, n_pairs: int, length: int, n_columns: int) -> None:
    if n_lags * n_pairs > MAX_LAGGED_COLUMN_PAIRS:
        raise ValueError(
            f"That is {n_lags:,} lag(s) for each of {n_pairs:,} pair(s) of columns; the limit is "
            f"{MAX_LAGGED_COLUMN_PAIRS} in all. Name fewer lags or columns."
        )
    if length * n_columns > MAX_SERIES_VALUES:
        raise ValueError(
            f"With {n_columns} columns the series may span {MAX_SERIES_VALUES // n_columns:,} times, not "
            f"{length:,}. Test one stretch, or resample to longer steps."
        )


def check_matrix_rows(nobs: int) -> None:
    if nobs > MAX_STORED_ROWS:
        raise ValueError(
            f"A matrix may have {MAX_STORED_ROWS:,} rows, not {nobs:,}. Test a random sample of the rows, or "
            "the leading principal coordinates as ordinary columns."
        )


def check_index_rows(nobs: int, what: str) -> None:
    if nobs > MAX_STORED_ROWS:
        raise ValueError(
            f"{what} holds a matrix of all pairs of rows, and is limited to {MAX_STORED_ROWS:,} rows, not "
            f"{nobs:,}. Use a random sample of the rows."
        )


def check_joint_size(nobs: int, n_columns: int) -> None:
    if nobs > MAX_JOINT_ROWS or n_columns > MAX_JOINT_COLUMNS:
        raise ValueError(
            f"The joint test takes {MAX_JOINT_ROWS:,} rows and {MAX_JOINT_COLUMNS} columns, not {nobs:,} and "
            f"{n_columns:,}. Test a random sample of the rows, or fewer columns; hsic_pairwise takes more."
        )


def check_dhsic_size(nobs: int, n_variables: int) -> None:
    most = math.isqrt(MAX_TABLE_BYTES // (8 * (n_variables + 3)))
    if nobs > most:
        raise ValueError(
            f"With bandwidths, the joint test holds a matrix for each variable, and is limited to {most:,} "
            f"rows, not {nobs:,}. Leave bandwidths out, or test a random sample of the rows."
        )
