#include "targets.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/io.h"
#include "io/matrices/rectangles.h"
#include "io/read/readers.h"
#include "io/text/decimal.h"

enum { MEMORY_LIMIT = 1 << 24, VECTOR_ROWS = 3, LARGEST_CORNER = 24 };

#define insist(condition) ((condition) ? (void)0 : give_up(#condition))

static _Noreturn void give_up(const char *condition)
{
    fprintf(stderr, "does not hold: %s\n", condition);
    abort();
}

/* ---- What any answer must satisfy ------------------------------------------------------------ */

static void check_refusal(const struct io_error *error, const char *path)
{
    insist(error->status >= IO_BAD_INPUT && error->status <= IO_NO_RESOURCE);
    insist(strncmp(error->message, path, strlen(path)) == 0 && !strchr(error->message, '\n'));
}

static void check_sparse(const struct io_matrix *matrix)
{
    const struct io_sparse *sparse = &matrix->sparse;
    for (int64_t col = 0; col < matrix->structure.size; col++) {
        int64_t start = sparse->col_start[col], end = sparse->col_start[col + 1];
        const int64_t diagonal = matrix->is_general ? sparse_place(sparse, col, col) : start;
        insist(diagonal < end && sparse->rows[diagonal] == col);
        insist(matrix->is_general ||
               creal(scalar_get(sparse->values, matrix->is_complex, start)) > 0);
        insist(sparse->rows[end - 1] < matrix->structure.size);
        for (int64_t k = start; k < end; k++) {
            insist(k == start || sparse->rows[k] > sparse->rows[k - 1]);
            insist(structure_holds(&matrix->structure, sparse->rows[k], col));
            insist(scalar_is_finite(scalar_get(sparse->values, matrix->is_complex, k)));
        }
    }
}

static bool check_blocks(const struct io_matrix *matrix, const char *path)
{
    double corner[2 * LARGEST_CORNER * LARGEST_CORNER];
    int64_t side = smaller(matrix->structure.size, LARGEST_CORNER);
    int64_t start = matrix->structure.size - side;
    if (matrix->read_block(matrix->blocks, start, start, side, side, corner, side) != 0) {
        struct io_error error;
        io_block_error(matrix, &error);
        check_refusal(&error, path);
        return false;
    }
    for (int64_t col = 0; col < side; col++) {
        for (int64_t row = 0; row < side; row++) {
            double complex value = scalar_get(corner, matrix->is_complex, row + col * side);
            insist(matrix->is_general ||
                   value == conj(scalar_get(corner, matrix->is_complex, col + row * side)));
            insist(value == 0 || structure_holds(&matrix->structure, start + row, start + col));
        }
    }
    return true;
}

static bool read_as_matrix(const char *path, struct io_request request)
{
    struct io_matrix matrix;
    struct io_error error = {0};
    request.memory_limit = MEMORY_LIMIT;
    if (!io_read_matrix(path, &request, &matrix, &error)) {
        check_refusal(&error, path);
        return false;
    }
    const struct structure *found = &matrix.structure;
    int64_t field = found->size - found->a;
    insist(found->n > 0 && (found->n - 1) * found->b < field && field <= found->n * found->b);
    bool ok = true;
    if (matrix.read_block)
        ok = check_blocks(&matrix, path);
    else
        check_sparse(&matrix);
    io_free_matrix(&matrix);
    return ok;
}

static bool read_as_vectors(const char *path)
{
    struct io_vectors vectors;
    struct io_error error = {0};
    if (!io_read_vectors(path, VECTOR_ROWS, MEMORY_LIMIT, &vectors, &error)) {
        check_refusal(&error, path);
        return false;
    }
    insist(vectors.rows == VECTOR_ROWS && vectors.cols > 0);
    for (int64_t k = 0; k < smaller(vectors.rows * vectors.cols, 1000); k++)
        insist(scalar_is_finite(scalar_get(vectors.values, vectors.is_complex, k)));
    free(vectors.values);
    return true;
}

/* ---- The targets ----------------------------------------------------------------------------- */

/* An input that another parser would take is left to that parser's target. */
static bool goes_to(const char *reader, const char *path, bool wants_matrix)
{
    struct io_error error;
    struct input input;
    bool is_open = input_open(&input, &(struct io_context){path, MEMORY_LIMIT, .error = &error});
    bool matches = is_open && strcmp(reader_for(&input, wants_matrix)->name, reader) == 0;
    input_close(&input);
    return matches;
}

static bool read_sample(const char *reader, struct sample sample)
{
    int64_t b = (int64_t)(sample.size % 4), a = (int64_t)(sample.size / 4 % 4);
    struct memory_file file = sample_as_file(sample);
    bool is_ours = goes_to(reader, file.path, true);
    bool is_matrix = is_ours && read_as_matrix(file.path, (struct io_request){.b = -1, .a = -1});
    if (is_ours) {
        read_as_matrix(file.path, (struct io_request){b ? b : -1, a - 1, .symmetrize = true});
        read_as_matrix(file.path, (struct io_request){b ? b : -1, a - 1, .is_general = true});
    }
    bool is_vectors = goes_to(reader, file.path, false) && read_as_vectors(file.path);
    close(file.descriptor);
    return is_matrix || is_vectors;
}

static bool run_file(const struct fuzz_target *target, const char *bytes, size_t size)
{
    return read_sample(target->name, sample_of(bytes, size));
}

static bool run_members(const struct fuzz_target *target, const char *bytes, size_t size)
{
    (void)target;
    struct named_sample members[MAX_MEMBERS + 1] = {{0}};
    struct sample all = sample_of(bytes, size);
    char *name = all.bytes, *all_end = all.bytes + all.size;
    for (int count = 0; count < MAX_MEMBERS; count++) {
        char *equals = name + strspn(name, "Aabcdefghijklmnopqrstuvwxyz_");
        char *end = memmem(equals, all_end - equals, MEMBER_END, strlen(MEMBER_END));
        if (*equals != '=' || !end)
            break;
        *equals = '\0';
        members[count] = (struct named_sample){name, sample_of(equals + 1, end - equals - 1)};
        name = end + strlen(MEMBER_END);
    }
    bool accepted = members[0].name && read_sample("npz", sample_npz(members, false));
    free(all.bytes);
    return accepted;
}

static bool are_identical(double x, double y)
{
    return (x == y && signbit(x) == signbit(y)) || (isnan(x) && isnan(y));
}

static bool run_decimal(const struct fuzz_target *target, const char *bytes, size_t size)
{
    (void)target;
    struct sample text = sample_of(bytes, size);
    double value;
    const char *end = decimal_parse(text.bytes, '.', &value);
    if (end) {
        text.bytes[end - text.bytes] = '\0';
        insist(strpbrk(text.bytes, "dD") || are_identical(value, strtod(text.bytes, NULL)));
        char printed[DECIMAL_LONGEST + 1];
        *decimal_print(printed, value) = '\0';
        insist(are_identical(value, strtod(printed, NULL)));
    }
    free(text.bytes);
    return end != NULL;
}

const struct fuzz_target fuzz_targets[] = {
    {"decimal", seed_decimal, run_decimal},
    {"matrix_market", seed_matrix_market, run_file},
    {"table", seed_table, run_file},
    {"harwell_boeing", seed_harwell_boeing, run_file},
    {"dat", seed_dat, run_file},
    {"inla", seed_inla, run_file},
    {"npy", seed_npy, run_file},
    {"npz", seed_npz, run_file},
    {"sparse_npz", seed_sparse_npz, run_members},
    {"block_npz", seed_block_npz, run_members},
    {0},
};
