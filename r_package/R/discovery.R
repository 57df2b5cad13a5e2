# Which Python to start. reticulate's own search cannot be left to run: it may end by downloading a Python,
# and older releases do not know a project's environment.

default_env <- "r-hsictest"

choose_python <- function() {
  check_python_variable()
  if (!is.null(python_demand())) {
    return(invisible())
  }
  for (place in python_places()) {
    # A place may need a tool, such as conda, that is not installed.
    python <- Find(has_hsictest, tryCatch(suppressWarnings(place()), error = function(error) NULL))
    if (!is.null(python)) {
      return(reticulate::use_python(python, required = TRUE))
    }
  }
  if (!is_declared_requirement()) {
    abort("setup", "The Python side of hsictest is not installed. Run ", install_call, ".")
  }
}

check_python_variable <- function() {
  chosen <- Sys.getenv("RETICULATE_PYTHON")
  unset <- 'run Sys.unsetenv("RETICULATE_PYTHON") to use the environment of install_hsictest().'
  if (!nzchar(chosen)) {
    # reticulate would take a blank for a path.
    Sys.unsetenv("RETICULATE_PYTHON")
  } else if (chosen == "managed" && !can_manage_python()) {
    abort("setup", "RETICULATE_PYTHON=managed needs reticulate 1.41 or later. Upgrade that, or ", unset)
  } else if (chosen != "managed" && !file.exists(chosen)) {
    abort("setup", "RETICULATE_PYTHON is ", chosen, ", which does not exist. Correct it, or ", unset)
  }
}

# The setting by which the user insists on one Python, if any. reticulate obeys these without a search.
python_demand <- function() {
  demands <- c(
    RETICULATE_PYTHON = nzchar(Sys.getenv("RETICULATE_PYTHON")),
    RETICULATE_PYTHON_ENV = nzchar(Sys.getenv("RETICULATE_PYTHON_ENV")),
    "your present use_python() or use_virtualenv()" = !is.null(requests()$required_python_version),
    RETICULATE_USE_MANAGED_VENV = can_manage_python() &&
      tolower(Sys.getenv("RETICULATE_USE_MANAGED_VENV")) %in% c("yes", "true", "1")
  )
  if (any(demands)) names(which(demands))[1]
}

# The rest of reticulate's order of discovery. Each place gives the paths of some Pythons.
python_places <- function() {
  list(
    function() folder_python(Sys.getenv("VIRTUAL_ENV")),
    function() reticulate_internal("poetry_config")(NULL)$python,
    function() reticulate_internal("pipenv_config")(NULL)$python,
    function() folder_python(file.path(getwd(), c("venv", "virtualenv", ".venv", ".virtualenv"))),
    function() rev(requests()$use_python_versions),
    function() env_python(default_env),
    function() reticulate::conda_python(default_env),
    function() Sys.getenv("RETICULATE_PYTHON_FALLBACK"),
    function() env_python("r-reticulate"),
    function() reticulate::conda_python("r-reticulate"),
    function() unname(Sys.which(c("python3", "python")))
  )
}

has_hsictest <- function(python) {
  # The first entry of sys.path is the working directory, which may be a checkout.
  check <- "import sys, importlib.util as u; del sys.path[0]; sys.exit(not u.find_spec('hsictest'))"
  file.exists(python) && succeeds(python, c("-c", check))
}

# use_python() and its relatives leave no public trace until Python starts.
requests <- function() reticulate_internal(".globals")

reticulate_internal <- function(name) get0(name, asNamespace("reticulate"), inherits = FALSE)

can_manage_python <- function() !is.null(reticulate_internal("py_require"))

is_declared_requirement <- function() {
  can_manage_python() && any(grepl("hsictest", reticulate_internal("py_require")()$packages, fixed = TRUE))
}

env_python <- function(envname) {
  folder_python(if (grepl("[/\\\\]", envname)) envname else file.path(reticulate::virtualenv_root(), envname))
}

folder_python <- function(folders) {
  binary <- if (.Platform$OS.type == "windows") "Scripts/python.exe" else "bin/python"
  file.path(path.expand(folders[nzchar(folders)]), binary)
}
