test_that("only a path or a git URL is installed, never a bare name", {
  expect_error(
    install_hsictest("hsictest", tempfile()), "not an hsictest checkout", class = "hsictest_setup_error"
  )
  expect_identical(pip_requirement("https://example.org/a.git@v1"), "git+https://example.org/a.git@v1")
  expect_identical(pip_requirement("git@example.org:a/b.git"), "git+ssh://git@example.org/a/b.git")
})

test_that("an environment without pip is repaired, and keeps what it holds", {
  skip_on_os("windows")
  target <- fake_environment(tempfile(), has_hsictest = FALSE)
  kept <- file.path(Sys.glob(file.path(dirname(dirname(target)), "lib/*/site-packages")), "kept.py")
  file.create(kept)
  expect_match(capture_messages(prepare_environment(target, NULL))[1], "Repairing")
  expect_true(succeeds(target, c("-c", "import pip, kept")))
  expect_silent(prepare_environment(target, NULL))
})

test_that("an environment whose Python is gone is repaired", {
  skip_on_os("windows")
  target <- fake_environment(tempfile(), has_hsictest = FALSE)
  unlink(target)
  file.symlink(tempfile(), target)
  expect_message(prepare_environment(target, reticulate::py_config()$python), "Repairing")
  expect_true(succeeds(target, c("-m", "pip", "--version")))
})
