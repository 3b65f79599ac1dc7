# The stream of qsample's samples, which a negative seed continues as in R-INLA.

stream <- new.env() # its seed, and the number of samples drawn with that

# The library starts at a seed's first sample, so continuing draws the earlier ones again. Beyond
# both of these limits that costs too much, and the stream goes on with another seed.
most_redrawn_samples <- 16
most_redrawn_numbers <- 2^18

# The step is odd, so no seed returns, and large, so it avoids those that people choose.
following_seed <- function(seed) (seed %% 2^52 + 2783377641436327) %% 2^52

stream_position <- function(seed, size) {
  if (seed > 0) return(list(seed = seed, drawn = 0))
  if (seed == 0 || is.null(stream$seed)) return(list(seed = random_seed(), drawn = 0))
  if (stream$drawn <= max(most_redrawn_samples, most_redrawn_numbers / size)) {
    return(as.list(stream))
  }
  list(seed = following_seed(stream$seed), drawn = 0)
}

draw_from_stream <- function(f, n, seed, mean) {
  start <- stream_position(seed, nrow(f))
  x <- simulate(f, start$drawn + n, start$seed, mean)
  stream$seed <- start$seed
  stream$drawn <- start$drawn + n
  if (start$drawn == 0) x else x[, start$drawn + seq_len(n), drop = FALSE]
}
