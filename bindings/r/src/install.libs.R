# Installs what R would, and the C library beside it if configure has built one.
libs <- file.path(R_PACKAGE_DIR, paste0("libs", R_ARCH))
dir.create(libs, recursive = TRUE, showWarnings = FALSE)
files <- Sys.glob(c(paste0("*", SHLIB_EXT), "symbols.rds", "library/*"))
stopifnot(file.copy(files, libs, overwrite = TRUE))
