/*
 * Times the writing and reading of a banded matrix, in the current directory.
 *
 *     benchmark [ROWS]
 */
#include <math.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "../random.h"
#include "io/io.h"

enum { REPEATS = 5 };

/* A mesh's worth of entries in each column. */
static const int offsets[] = {0, 1, 2, 3, 50, 51, 52, 100, 101};
enum { PER_COLUMN = sizeof offsets / sizeof *offsets };

static struct io_error error = {IO_NO_RESOURCE, "not enough memory"};

static void insist(bool ok)
{
    if (!ok) {
        fprintf(stderr, "%s\n", error.message);
        exit(EXIT_FAILURE);
    }
}

/* Processor time, user and system, which other load on the machine disturbs least. */
static double seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static struct io_matrix banded_matrix(int64_t rows, bool is_whole)
{
    struct io_sparse band = {calloc(rows + 1, sizeof(int64_t)),
                             calloc(rows * PER_COLUMN, sizeof(int64_t)),
                             calloc(rows * PER_COLUMN, sizeof(double))};
    insist(band.col_start && band.rows && band.values);
    uint64_t seed = 1;
    int64_t count = 0;
    for (int64_t col = 0; col < rows; col++) {
        for (int k = 0; k < PER_COLUMN && col + offsets[k] < rows; k++) {
            double value = is_whole ? -1 : creal(random_scalar(&seed, SERINV_DOUBLE));
            band.rows[count] = col + offsets[k];
            band.values[count++] = value + (k == 0 ? 20 : 0);
        }
        band.col_start[col + 1] = count;
    }
    return (struct io_matrix){.structure = {rows, 1, rows, 0, false, NULL}, .sparse = band};
}

static double time_writing(const char *path, int64_t rows, bool is_whole)
{
    struct io_matrix matrix = banded_matrix(rows, is_whole);
    double start = seconds();
    struct io_output *output = io_open_output(path, &error);
    insist(output && io_write_matrix(output, &matrix, &error) && io_commit(output, &error));
    double taken = seconds() - start;
    io_free_matrix(&matrix);
    return taken;
}

static double time_reading(const char *path)
{
    struct io_matrix matrix;
    double start = seconds();
    insist(io_read_matrix(path, &(struct io_request){.b = -1, .a = -1}, &matrix, &error));
    double taken = seconds() - start;
    io_free_matrix(&matrix);
    return taken;
}

/* In a process of its own, so that nothing else counts. */
static double peak_bytes_of_reading(const char *path)
{
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        time_reading(path);
        _exit(EXIT_SUCCESS);
    }
    struct rusage usage = {0};
    wait4(child, NULL, 0, &usage);
    return 1024.0 * (double)usage.ru_maxrss;
}

static void measure(const char *path, int64_t rows, bool is_whole)
{
    double writing = DBL_MAX, reading = DBL_MAX;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        writing = fmin(writing, time_writing(path, rows, is_whole));
        reading = fmin(reading, time_reading(path));
    }
    struct stat file = {0};
    stat(path, &file);
    double megabytes = 1e-6 * (double)file.st_size;
    printf("%-18s %-7s %8.1f %8.3f %10.0f %10.0f %8.1f\n", path, is_whole ? "whole" : "random",
           megabytes, reading, megabytes / reading, megabytes / writing,
           1e-6 * peak_bytes_of_reading(path));
    unlink(path);
}

int main(int argc, char **argv)
{
    int64_t rows = argc > 1 ? strtoll(argv[1], NULL, 10) : 500000;
    if (rows < 1 || rows > INT32_MAX) {
        fprintf(stderr, "usage: %s [ROWS]\n", argv[0]);
        return EXIT_FAILURE;
    }
    puts("file               values        MB   read s  read MB/s write MB/s  peak MB");
    measure("benchmark.mtx", rows, false);
    measure("benchmark.mtx", rows, true);
    measure("benchmark.csv", rows, false);
    measure("benchmark.npz", rows, false);
    return EXIT_SUCCESS;
}
