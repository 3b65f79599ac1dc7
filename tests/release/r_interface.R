# The installed R package's exports and S3 methods, with their arguments and defaults.
#
#     Rscript tests/release/r_interface.R              prints them, to be recorded
#     Rscript tests/release/r_interface.R RECORD...    fails if a call that one allows has changed

# Each function has its default as text for each argument, or "" if there is none.
interface <- function() {
  space <- asNamespace("starpuserinv")
  methods <- getNamespaceInfo(space, "S3methods")
  exports <- sort(getNamespaceExports(space), method = "radix")
  functions <- mget(c(exports, methods[, 3]), space)
  names(functions) <- c(exports, paste0(methods[, 1], "(<", methods[, 2], ">)"))
  lapply(functions, function(f) vapply(formals(f), deparse1, ""))
}

# New arguments may come before the dots, which stay.
argument_breaks <- function(old, new) {
  if (is.null(new)) return("it is gone")
  placed <- names(old)[cumsum(names(old) == "...") == 0]
  kept <- intersect(names(old), names(new))
  added <- setdiff(names(new), c(names(old), "..."))
  c(
    sprintf("%s is gone", setdiff(names(old), kept)),
    sprintf("%s has moved", placed[which(match(placed, names(new)) != seq_along(placed))]),
    sprintf("%s has another default", kept[old[kept] != "" & old[kept] != new[kept]]),
    sprintf("%s is new, and has no default", added[new[added] == ""])
  )
}

breaks <- function(record, new) {
  table <- read.delim(record, colClasses = "character", quote = "", na.strings = character())
  stopifnot(nrow(table) > 0)
  unlist(lapply(split(table, table$name), function(rows) {
    old <- structure(rows$default, names = rows$argument)
    sprintf("%s: %s: %s", record, rows$name[1], argument_breaks(old, new[[rows$name[1]]]))
  }))
}

records <- commandArgs(trailingOnly = TRUE)
now <- interface()
if (length(records) == 0) {
  cat("name\targument\tdefault\n")
  for (name in names(now)) writeLines(paste(name, names(now[[name]]), now[[name]], sep = "\t"))
} else {
  found <- unlist(lapply(records, breaks, now))
  writeLines(found)
  quit(status = length(found) > 0)
}
