test_that("a step shows its output, and a failed one repeats it in the error", {
  skip_on_os("windows")
  python <- fake_environment(tempfile(), has_hsictest = FALSE)
  expect_message(run_step(python, c("-c", "print('working')"), "work"), "working")
  expect_error(
    suppressMessages(run_step(python, c("-c", "raise SystemExit('disk full')"), "work")),
    "Could not work:\ndisk full", class = "hsictest_setup_error"
  )
})
