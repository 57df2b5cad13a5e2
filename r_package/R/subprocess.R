succeeds <- function(python, arguments) {
  status <- suppressWarnings(
    system2(python, shQuote(arguments), stdout = FALSE, stderr = FALSE, env = library_path_setting())
  )
  status == 0
}

# One step of an installation, whose output is shown as messages.
run_step <- function(python, arguments, purpose) {
  output <- if (.Platform$OS.type == "windows") {
    suppressWarnings(system2(python, shQuote(arguments), stdout = TRUE, stderr = TRUE))
  } else {
    relay_output(paste(c(library_path_setting(), shQuote(c(python, arguments)), "2>&1"), collapse = " "))
  }
  if (!is.null(attr(output, "status"))) {
    abort("setup", "Could not ", purpose, ":\n", paste(utils::tail(output, 15), collapse = "\n"))
  }
}

relay_output <- function(command) {
  connection <- pipe(command, "r")
  on.exit(close(connection))
  output <- character()
  while (length(line <- readLines(connection, 1, warn = FALSE))) {
    message("  ", line)
    output <- c(output, line)
  }
  on.exit()
  status <- close(connection)
  structure(output, status = if (status != 0) status)
}

# On Linux R puts the system's library folder first on the search path. A Python from pyenv or conda then
# loads the system's libpython in place of its own, and cannot import ssl.
library_path_setting <- function() {
  folders <- strsplit(Sys.getenv("LD_LIBRARY_PATH"), ":", fixed = TRUE)[[1]]
  own <- grep("^(/usr)?/lib(64|/[^/]*-linux-[^/]*)?/?$", folders, invert = TRUE, value = TRUE)
  if (length(own) == length(folders)) {
    return(character())
  }
  paste0("LD_LIBRARY_PATH=", shQuote(paste(own, collapse = ":")))
}
