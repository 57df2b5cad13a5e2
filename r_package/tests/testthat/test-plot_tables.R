screen <- hsic_screen(swiss, "Infant.Mortality", rng = 1, alpha = 0.2)
pairwise <- hsic_pairwise(USArrests, rng = 1)
shifted <- function(nobs) list(1:nobs, 1:nobs + rnorm(nobs, 0, 15))
power <- hsic_power(shifted, c(40, 10, 20), test = cor.test, n_simulations = 20, rng = 1)
tables <- list(screen, pairwise, power)

test_that("a screen has a bar for each row, as long as its effect size and coloured by its decision", {
  expect_setequal(screen$reject, c(TRUE, FALSE))
  bars <- drawn_boxes(plot(screen))[seq_len(nrow(screen)), ]
  expect_equal(bars$width / bars$width[1], screen$effect_size / screen$effect_size[1], tolerance = 1e-3)
  expect_identical(bars$fill, ifelse(screen$reject, "#0072B2", "#999999"))
  drawn <- drawn_text(plot(screen))
  for (labels in list(screen$x, sprintf(" p = %.2g", screen$pvalue_adjusted))) {
    beside <- drawn[drawn$text %in% labels, ]
    expect_identical(beside$text, labels)
    expect_true(all(beside$y > bars$y & beside$y < bars$y + bars$height))
  }
  expect_gt(drawn$y[drawn$text == "significant"], max(bars$y + bars$height))
  title <- sprintf("Dependence on Infant.Mortality: %d of 5 significant", sum(screen$reject))
  expect_true(title %in% drawn$text)
})

test_that("a screen that is cut short says so, and names every bar that it draws", {
  expect_match(drawn_text(plot(screen, top = 2))$text, "of 5 significant, 2 shown$", all = FALSE)
  many <- screen[rep(1, 300), ]
  many$x <- paste0("gene", 1:300)
  named <- sum(startsWith(drawn_text(plot(many, top = 300))$text, "gene"))
  expect_match(drawn_text(plot(many, top = 300))$text, paste0(", ", named, " shown$"), all = FALSE)
  expect_identical(sum(drawn_boxes(plot(many, top = 300))$width > 100), named)
})

test_that("the matrix of pairs is symmetric, brightest at the largest effect, and dotted where significant", {
  cells <- subset(drawn_boxes(plot(pairwise)), abs(width - height) < 0.1 & width < 150)
  expect_identical(nrow(cells), 12L)
  labels <- subset(drawn_text(plot(pairwise)), text %in% names(USArrests))
  rows <- labels[labels$across > 0, ]
  columns <- labels[labels$across == 0, ]
  pair_at <- function(x, y) {
    paste(columns$text[which.min(abs(columns$x - x))], rows$text[which.min(abs(rows$y - y))])
  }
  fills <- stats::setNames(cells$fill, mapply(pair_at, cells$x + cells$width / 2, cells$y + cells$height / 2))
  above <- paste(pairwise$x, pairwise$y)
  below <- paste(pairwise$y, pairwise$x)
  expect_identical(unname(fills[above]), unname(fills[below]))
  expect_false(is.unsorted(grDevices::col2rgb(fills[above])["green", order(pairwise$effect_size)]))
  dots <- Filter(function(path) path$is_round, drawn_paths(plot(pairwise)))
  dotted <- vapply(dots, function(dot) pair_at(mean(dot$x), mean(dot$y)), "")
  expect_setequal(dotted, c(above[pairwise$reject], below[pairwise$reject]))
})

test_that("a power curve runs through its sizes in order, inside its band", {
  sorted <- power[order(power$nobs), ]
  paths <- Filter(function(path) !path$is_round, drawn_paths(plot(power)))
  with_points <- function(count) Find(function(path) length(path$x) == count, paths)
  # The first lines are the grid, from 0 to 1, and then alpha.
  as_power <- function(path) (path$y - paths[[1]]$y[1]) / (paths[[6]]$y[1] - paths[[1]]$y[1])
  expect_equal(as_power(paths[[7]]), c(0.05, 0.05), tolerance = 1e-3)
  expect_equal(as_power(with_points(3)), sorted$power, tolerance = 1e-3)
  expect_equal(diff(with_points(3)$x) / diff(range(with_points(3)$x)), c(1, 2) / 3, tolerance = 1e-3)
  expect_equal(as_power(with_points(6)), c(sorted$ci_low, rev(sorted$ci_high)), tolerance = 1e-3)
})

test_that("several power curves are named above the plot", {
  drawn <- drawn_text(plot_power(list(all = power, one = power[1, ])))
  expect_gt(min(drawn$y[match(c("all", "one"), drawn$text)]), drawn$y[drawn$text == "1.0"])
})

test_that("a long title is drawn whole, and long names stay on the page", {
  main <- paste(rep("A title that goes on and on.", 4), collapse = " ")
  for (table in tables) {
    for (side in intersect(c("x", "y"), names(table))) {
      table[[side]] <- paste(strrep("a long name ", 9), table[[side]])
    }
    for (inches in list(c(7, 7), c(4, 4), c(11, 4))) {
      drawn <- drawn_text(plot(table, main = main), inches)
      expect_match(paste(drawn$text, collapse = " "), main, fixed = TRUE)
      expect_on_page(drawn, inches)
      expect_on_page(drawn_text(plot(table), inches), inches)
    }
  }
})

test_that("a plot returns its table, and leaves the device as it was", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  settings <- function() graphics::par("mai", "mgp", "tcl", "las", "mfrow")
  before <- settings()
  for (table in tables) {
    for (main in list(NULL, "", quote(alpha^2), expression(beta))) {
      expect_identical(expect_invisible(plot(table, main = main)), table)
    }
    expect_equal(settings(), before)
  }
})

test_that("the tables are still data frames, to filter, save or plot as any other", {
  kept <- subset(screen, reject)
  expect_identical(intersect(drawn_text(plot(kept))$text, screen$x), kept$x)
  utils::write.csv(screen, file <- tempfile())
  expect_identical(drawn_text(plot_screen(utils::read.csv(file)))$text, drawn_text(plot(screen))$text)
  two <- power[c("nobs", "power")]
  expect_identical(drawn_text(plot(two, xlab = "n")), drawn_text(plot(as.data.frame(two), xlab = "n")))
  expect_warning(drawn <- drawn_text(plot(power, pch = 2, main = "Mine")), "ignores pch")
  expect_true("Mine" %in% drawn$text)
})
