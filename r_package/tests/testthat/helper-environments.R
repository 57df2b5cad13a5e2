# A virtual environment without pip, which can borrow the packages of the Python that runs the tests.
fake_environment <- function(folder, has_hsictest = TRUE) {
  bridge()
  stopifnot(succeeds(reticulate::py_config()$python, c("-m", "venv", "--without-pip", folder)))
  if (has_hsictest) {
    borrowed <- reticulate::import("site")$getsitepackages()
    own <- Sys.glob(file.path(folder, "lib/*/site-packages"))
    writeLines(sprintf("import site; site.addsitedir('%s')", borrowed), file.path(own, "borrowed.pth"))
  }
  folder_python(folder)
}
