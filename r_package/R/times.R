# The one reader for time. zoo and xts objects are read from their attributes, as those packages may not be
# loaded.

is_series <- function(values) stats::is.ts(values) || inherits(values, "zoo")

# The `values` of the times, as dates or numbers; for numbers, any `frequency`, the steps in one unit; and the
# function that would `join` two such series.
series_times <- function(series) {
  if (stats::is.ts(series)) {
    values <- as.vector(stats::time(series))
    return(list(values = values, frequency = stats::frequency(series), join = "ts.union"))
  }
  index <- if (inherits(series, "xts")) xts_index(series) else attr(series, "index")
  c(index_times(index, attr(series, "frequency")), join = "merge")
}

index_times <- function(index, frequency = NULL) {
  if (inherits(index, "POSIXt")) {
    list(values = as.POSIXct(index))
  } else if (inherits(index, "Date")) {
    list(values = .Date(as.double(index)))
  } else if (inherits(index, names(calendar_frequencies))) {
    frequency <- calendar_frequencies[[intersect(class(index), names(calendar_frequencies))]]
    list(values = as.vector(unclass(index)), frequency = frequency)
  } else if (is.factor(index) || is.character(index)) {
    list(values = as.character(index))
  } else {
    list(values = as.double(index), frequency = frequency)
  }
}

calendar_frequencies <- c(yearmon = 12, yearqtr = 4)

# xts keeps every kind of time in seconds. Before version 0.12, their class and zone had other names.
xts_index <- function(series) {
  index <- attr(series, "index")
  kind <- c(attr(index, "tclass"), attr(series, ".indexCLASS"))
  zone <- c(attr(index, "tzone"), attr(series, ".indexTZ"), "")[1]
  instants <- .POSIXct(as.vector(index), zone)
  if (any(kind %in% c("Date", names(calendar_frequencies)))) local_dates(instants) else instants
}

local_dates <- function(instants) as.Date(as.POSIXlt(instants))

# The values alone, as they were before they became a series.
series_values <- function(series) {
  classes <- c(attr(series, "oclass"), setdiff(oldClass(series), series_classes))
  values <- unclass(series)
  attributes(values)[c("tsp", "index", "frequency", "oclass")] <- NULL
  if (is.matrix(values)) rownames(values) <- NULL else names(values) <- NULL
  structure(values, class = if (!is.matrix(values)) classes)
}

series_classes <- c("ts", "mts", "zoo", "zooreg", "xts")

is_dated <- function(times) inherits(times$values, c("Date", "POSIXt"))

# Months, quarters and years become dates. Other steps, and numbers that are no likely years, stay numbers.
on_calendar <- function(times) {
  if (!isTRUE(times$frequency %in% c(1, 4, 12))) {
    return(times)
  }
  months <- round(12 * times$values)
  is_whole <- abs(12 * times$values - months) < 0.01
  years <- rules()$likely_years
  is_likely <- times$values >= years[1] & times$values < years[2]
  if (!all(is_whole & is_likely, na.rm = TRUE)) {
    return(times)
  }
  times$values <- as.Date(sprintf("%d-%d-1", months %/% 12, months %% 12 + 1), "%Y-%m-%d")
  times$frequency <- NULL
  times
}

# Give several sets of times one unit, as far as they allow.
on_one_clock <- function(sets) {
  if (!any(vapply(sets, is_dated, logical(1)))) {
    return(sets)
  }
  sets <- lapply(sets, on_calendar)
  clocks <- Filter(function(times) inherits(times$values, "POSIXct"), sets)
  if (!length(clocks)) {
    return(sets)
  }
  zone <- c(attr(clocks[[1]]$values, "tzone"), "")[1]
  lapply(sets, function(times) {
    if (inherits(times$values, "Date")) times$values <- as.POSIXct(format(times$values), zone)
    times
  })
}

# The times that a column passed as `time` stands for, if it holds no plain dates or numbers.
times_in <- function(column) {
  own <- attr(column, "hsictest_times")
  if (inherits(column, names(calendar_frequencies))) {
    index_times(column)
  } else if (!is.null(own$frequency) && isTRUE(all.equal(as.vector(column), own$values))) {
    # As time(x) does, for a ts.
    own
  }
}

# The column that Python reads as `time`, and its period if it counts steps.
time_column <- function(times) {
  times <- on_calendar(times)
  frequency <- times$frequency
  if (is.null(frequency)) {
    return(list(values = times$values))
  }
  steps <- round((times$values - min(times$values, na.rm = TRUE)) * frequency)
  is_cycle <- abs(frequency - round(frequency)) < 0.25
  list(values = steps + 1, period = if (is_cycle) max(1, round(frequency)) else 1)
}

time_zone <- function(instants) {
  zone <- c(attr(instants, "tzone")[1], Sys.getenv("TZ"))
  zone <- zone[nzchar(zone)]
  if (length(zone)) zone[1] else system_zone()
}

# On Linux, Sys.timezone() first asks systemd, which complains on the console wherever it is not running.
system_zone <- function() {
  link <- Sys.readlink("/etc/localtime")
  if (grepl("/zoneinfo/", link)) sub(".*/zoneinfo/", "", link) else suppressWarnings(Sys.timezone())
}
