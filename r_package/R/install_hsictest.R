#' Install the Python side
#'
#' Makes a virtual environment and installs the Python package into it. Run it once, and again after
#' upgrading. The package is not on PyPI, so it is never installed by name.
#'
#' @param source The path of an hsictest checkout or wheel, or a git URL. By default, the working directory.
#' @param envname The environment's name under [reticulate::virtualenv_root()], or its path. Only the default
#'   is found automatically; for another, set `RETICULATE_PYTHON` to the returned path.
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
  if (!file.exists(target)) {
    run(base_python(python), c("-m", "venv", dirname(dirname(target))), "make the environment")
  }
  run(target, c("-m", "pip", "install", "--upgrade", requirement), "install the Python package")
  # A checkout can change without a change of version, which pip would take as already installed.
  run(target, c("-m", "pip", "install", "--force-reinstall", "--no-deps", requirement), "refresh the package")
  message("Installed the Python side of hsictest for ", target, ".")
  if (nzchar(Sys.getenv("RETICULATE_PYTHON")) && Sys.getenv("RETICULATE_PYTHON") != target) {
    message("RETICULATE_PYTHON names another Python. Unset it to use this one.")
  } else if (reticulate::py_available()) {
    message("Python is already running. Restart R to use the new installation.")
  }
  invisible(target)
}

env_python <- function(envname) {
  folder <- if (grepl("[/\\\\]", envname)) envname else file.path(reticulate::virtualenv_root(), envname)
  file.path(path.expand(folder), if (.Platform$OS.type == "windows") "Scripts/python.exe" else "bin/python")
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
    if (is.null(attr(run_python(candidate, check), "status"))) {
      return(candidate)
    }
  }
  abort("setup", 'No Python 3.10 or later was found. Install one, and pass python = "path/to/python3".')
}

run <- function(command, arguments, purpose) {
  output <- run_python(command, arguments)
  if (!is.null(attr(output, "status"))) {
    abort("setup", "Could not ", purpose, ":\n", paste(utils::tail(output, 15), collapse = "\n"))
  }
}

# On Linux R puts the system's library folder first on the search path. A Python from pyenv or conda then
# loads the system's libpython in place of its own, and cannot import ssl.
run_python <- function(command, arguments) {
  folders <- strsplit(Sys.getenv("LD_LIBRARY_PATH"), ":", fixed = TRUE)[[1]]
  own <- grep("^(/usr)?/lib(64|/[^/]*-linux-[^/]*)?/?$", folders, invert = TRUE, value = TRUE)
  setting <- paste0("LD_LIBRARY_PATH=", shQuote(paste(own, collapse = ":")))[length(own) < length(folders)]
  suppressWarnings(system2(command, shQuote(arguments), stdout = TRUE, stderr = TRUE, env = setting))
}
