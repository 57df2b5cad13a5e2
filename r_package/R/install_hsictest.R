#' Install the Python side
#'
#' Makes a virtual environment and installs the Python package into it. Run it once, and again after
#' upgrading. An environment left half made by an earlier attempt is repaired, and nothing installed in it is
#' deleted. The package is not on PyPI, so it is never installed by name.
#'
#' @param source The path of an hsictest checkout or wheel, or a git URL. By default, the working directory.
#' @param envname The environment's name under [reticulate::virtualenv_root()], or its path. The default is
#'   found automatically; for another, pass the returned path to [reticulate::use_python()].
#' @param python The Python, 3.10 or later, to make the environment from. By default the first on the `PATH`.
#' @return The path of the environment's Python, invisibly.
#' @examples
#' \dontrun{
#' install_hsictest("path/to/hsictest")
#' }
#' @export
install_hsictest <- function(source = ".", envname = "r-hsictest", python = NULL) {
  requirement <- pip_requirement(source)
  target <- env_python(envname)
  prepare_environment(target, python)
  message("Installing hsictest and the packages that it needs. This can take a few minutes.")
  install <- c("-u", "-m", "pip", "install")
  run_step(target, c(install, "--upgrade", requirement), "install the Python package")
  # A checkout can change without a change of version, which pip would take as already installed.
  run_step(target, c(install, "-q", "--force-reinstall", "--no-deps", requirement), "refresh the package")
  message("Installed the Python side of hsictest for ", target, ".")
  if (nzchar(Sys.getenv("RETICULATE_PYTHON")) && Sys.getenv("RETICULATE_PYTHON") != target) {
    message("RETICULATE_PYTHON names another Python. Unset it to use this one.")
  } else if (reticulate::py_available()) {
    message("Python is already running. Restart R to use the new installation.")
  }
  invisible(target)
}

prepare_environment <- function(target, python) {
  folder <- dirname(dirname(target))
  has_pip <- function() succeeds(target, c("-m", "pip", "--version"))
  starts <- succeeds(target, "-V")
  if (starts && has_pip()) {
    return(invisible())
  }
  message(if (dir.exists(folder)) "Repairing" else "Making", " the environment ", folder, ".")
  packages <- Sys.glob(file.path(folder, c("lib/*", "Lib"), "site-packages", "*"))
  if (starts && length(packages)) {
    run_step(target, c("-m", "ensurepip", "--upgrade"), "add pip to the environment")
  } else {
    make_environment(target, base_python(python))
  }
  if (!has_pip()) {
    abort("setup", "pip does not run in ", folder, ". Delete that folder, and run install_hsictest() again.")
  }
}

make_environment <- function(target, python) {
  force(python)
  folder <- dirname(dirname(target))
  # venv would keep links to a Python that is gone, or that could not finish the job.
  if (file.exists(file.path(folder, "pyvenv.cfg"))) {
    links <- Sys.glob(paste0(target, c("", "3", "3.*")))
    unlink(links[nzchar(Sys.readlink(links))])
  }
  run_step(python, c("-m", "venv", folder), "make the environment")
}

pip_requirement <- function(source) {
  if (!is.character(source) || length(source) != 1 || is.na(source)) {
    abort("type", "source must be one path or git URL.")
  }
  if (grepl("^(git[+])?(https?|ssh|file)://", source)) {
    return(paste0("git+", sub("^git[+]", "", source)))
  }
  if (grepl("^git@[^:/]+:", source)) {
    return(paste0("git+ssh://", sub(":", "/", source)))
  }
  local_source(source)
}

local_source <- function(source) {
  is_checkout <- all(file.exists(file.path(source, c("pyproject.toml", "hsictest/__init__.py"))))
  if (!is_checkout && !(file.exists(source) && grepl("[.]whl$", source))) {
    abort(
      "setup", encodeString(source, quote = '"'), " is not an hsictest checkout, a wheel or a git URL. ",
      'Pass the folder that holds pyproject.toml: install_hsictest("path/to/hsictest").'
    )
  }
  normalizePath(source)
}

base_python <- function(python) {
  candidates <- if (is.null(python)) Sys.which(c("python3", "python")) else path.expand(python)
  for (candidate in candidates[nzchar(Sys.which(candidates))]) {
    check <- c("-c", "import sys; sys.exit(sys.version_info < (3, 10))")
    if (succeeds(candidate, check)) {
      return(candidate)
    }
  }
  abort("setup", 'No Python 3.10 or later was found. Install one, and pass python = "path/to/python3".')
}
