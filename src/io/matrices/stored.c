#include "io/matrices/stored.h"

#include <limits.h>
#include <pthread.h>
#include <stdlib.h>

#include "io/matrices/blocking.h"
#include "io/matrices/square.h"

struct stored {
    char name[PATH_MAX];
    struct array arrays[BLOCK_ARRAYS];
    struct structure layout; /* of the arrays: one array is a single diagonal block */
    bool is_complex, spares_diagonal, is_general;
    enum triangles triangles; /* of the diagonal blocks */
    bool is_checked;          /* its triangles have been compared and accepted */
    double asymmetry;         /* which that found */

    pthread_mutex_t lock;
    struct io_error failure; /* the first */
};

static struct square square_of(const struct stored *stored, int64_t block)
{
    struct row_range rows = structure_rows(&stored->layout, block);
    const struct array *array =
        &stored->arrays[block == stored->layout.n ? TIP_BLOCK : DIAGONAL_BLOCKS];
    return (struct square){view_of(array, block), rows.count, rows.start, stored->triangles};
}

/* Block (i, j) of the pattern. Its array is not open if the file leaves it to its mirror image. */
static struct view view_of_block(const struct stored *stored, int64_t i, int64_t j)
{
    if (i == j)
        return square_of(stored, i).view;
    bool is_arrow = larger(i, j) == stored->layout.n;
    enum block_array below = is_arrow ? ARROW_BLOCKS : LOWER_BLOCKS;
    enum block_array above = is_arrow ? UPPER_ARROW_BLOCKS : UPPER_BLOCKS;
    const struct array *array = &stored->arrays[i > j ? below : above];
    return array->is_open ? view_of(array, smaller(i, j)) : (struct view){.array = array};
}

static struct mirrored_block block_of(const struct stored *stored, int64_t i, int64_t j)
{
    return (struct mirrored_block){view_of_block(stored, i, j), view_of_block(stored, j, i),
                                   square_of(stored, i), square_of(stored, j)};
}

/* ---- Reading on demand ----------------------------------------------------------------------- */

static bool read_mirrored(const struct stored *stored, const struct io_context *context,
                          const struct mirrored_block *block, int64_t row, int64_t col,
                          const struct panel *panel)
{
    bool is_below = block->of_rows.first_row + row >= block->of_cols.first_row + col + panel->cols;
    if (stored->is_checked && stored->asymmetry == 0 && stored->triangles != UPPER_TRIANGLE &&
        is_below)
        return view_read(view_from(block->direct, row, col), context, panel);
    /* Only a pair beyond the tolerance is worth weighing. */
    struct mirror_pair worst = {.error = fmax(stored->asymmetry, HERMITIAN_TOLERANCE)};
    return square_read(block, context, row, col, panel, &worst) &&
           (stored->is_checked || hermitian_check_pair(context, &worst));
}

/* Reads from (row, col) of block (i, j) on. */
static bool read_in_block(const struct stored *stored, const struct io_context *context, int64_t i,
                          int64_t j, int64_t row, int64_t col, const struct panel *panel)
{
    bool is_zero = larger(i, j) < stored->layout.n && llabs(i - j) > 1;
    if (!is_zero && stored->is_general) {
        const struct view view = view_of_block(stored, i, j);
        if (view.array->is_open)
            return view_read(view_from(view, row, col), context, panel);
        is_zero = true;
    }
    if (!is_zero) {
        struct mirrored_block block = block_of(stored, i, j);
        if (block.direct.array->is_open && block.mirror.array->is_open)
            return read_mirrored(stored, context, &block, row, col, panel);
        struct view view = i > j ? block.direct : view_transposed(block.mirror);
        if (!view_read(view_from(view, row, col), context, panel))
            return false;
    }
    if (is_zero || (i < j && panel->is_complex))
        for (int64_t c = 0; c < panel->cols; c++)
            for (int64_t r = 0; r < panel->rows; r++)
                panel_set(panel, r, c, is_zero ? 0 : conj(panel_get(panel, r, c)));
    return true;
}

static bool read_rectangle(const struct stored *stored, const struct io_context *context,
                           int64_t row, int64_t col, const struct panel *panel)
{
    const struct structure *layout = &stored->layout;
    if (row < 0 || col < 0 || panel->rows > layout->size - row || panel->cols > layout->size - col)
        return io_refuse(context, "entries outside the matrix were asked for");
    for (int64_t c = col; c < col + panel->cols;) {
        int64_t j = structure_block_of(layout, c);
        struct row_range cols = structure_rows(layout, j);
        for (int64_t r = row; r < row + panel->rows;) {
            int64_t i = structure_block_of(layout, r);
            struct row_range rows = structure_rows(layout, i);
            struct panel part = panel_part(panel, r - row, c - col, rows.start + rows.count - r,
                                           cols.start + cols.count - c);
            if (!read_in_block(stored, context, i, j, r - rows.start, c - cols.start, &part))
                return false;
            r = rows.start + rows.count;
        }
        c = cols.start + cols.count;
    }
    return true;
}

static int read_block(void *blocks, int64_t row, int64_t col, int64_t rows, int64_t cols, void *out,
                      int64_t ld)
{
    struct stored *stored = blocks;
    struct io_error error;
    struct io_context context = {stored->name, 0, &error,
                                 .spares_diagonal = stored->spares_diagonal};
    if (read_rectangle(stored, &context, row, col,
                       &(struct panel){rows, cols, ld, stored->is_complex, out}))
        return 0;
    pthread_mutex_lock(&stored->lock);
    if (stored->failure.status == IO_OK)
        stored->failure = error;
    pthread_mutex_unlock(&stored->lock);
    return 1;
}

static void explain(void *blocks, struct io_error *error)
{
    struct stored *stored = blocks;
    pthread_mutex_lock(&stored->lock);
    if (stored->failure.status != IO_OK)
        *error = stored->failure;
    pthread_mutex_unlock(&stored->lock);
}

/* ---- Opening --------------------------------------------------------------------------------- */

/* The first diagonal block that has entries off its diagonal speaks for them all. */
static bool find_triangles(struct stored *stored, const struct io_context *context)
{
    int64_t blocks = stored->layout.n + (stored->layout.a > 0);
    int64_t first = stored->layout.b == 1 ? stored->layout.n : 0;
    for (int64_t block = first; block < blocks && stored->triangles == NO_TRIANGLE; block++) {
        struct square square = square_of(stored, block);
        if (!square_find_triangles(&square, context))
            return false;
        stored->triangles = square.triangles;
    }
    return true;
}

static void note_non_zeros(struct envelope *envelope, int64_t row, int64_t col,
                           const struct panel *tile)
{
    for (int64_t j = 0; j < tile->cols; j++)
        for (int64_t i = larger(0, col + j - row); i < tile->rows; i++)
            if (panel_get(tile, i, j) != 0)
                envelope_add(envelope, row + i, col + j);
}

/* Compares block (i, j) with its mirror image, if there is one. The envelope may be NULL. */
static bool survey_block(const struct stored *stored, const struct io_context *context, int64_t i,
                         int64_t j, struct envelope *envelope, struct mirror_pair *worst)
{
    struct mirrored_block block = block_of(stored, i, j);
    if (!block.mirror.array->is_open)
        return true;
    int64_t rows = block.of_rows.size, cols = block.of_cols.size;
    int64_t side = smaller(SQUARE_TILE, larger(rows, cols));
    struct panel tile = {.ld = side, .is_complex = stored->is_complex};
    bool ok = (tile.values = io_allocate(context, side * side, sizeof(double complex))) != NULL;
    for (int64_t row = 0; ok && row < rows; row += side) {
        for (int64_t col = 0; ok && col < cols && (i != j || col <= row); col += side) {
            tile.rows = smaller(side, rows - row);
            tile.cols = smaller(side, cols - col);
            ok = square_read(&block, context, row, col, &tile, worst);
            if (envelope)
                note_non_zeros(envelope, row, col, &tile);
        }
    }
    free(tile.values);
    return ok;
}

/* Reads once through all that is stored on both sides of the diagonal, a tile at a time. */
static bool survey(struct stored *stored, const struct io_request *request,
                   const struct io_context *context, struct envelope *envelope)
{
    int64_t n = stored->layout.n;
    bool has_arrow = stored->layout.a > 0;
    struct mirror_pair worst = {0};
    for (int64_t k = 0; k < n + has_arrow; k++)
        if (!survey_block(stored, context, k, k, envelope, &worst) ||
            (k + 1 < n && !survey_block(stored, context, k + 1, k, NULL, &worst)) ||
            (k < n && has_arrow && !survey_block(stored, context, n, k, NULL, &worst)))
            return false;
    stored->asymmetry = worst.error;
    stored->is_checked = request->symmetrize || hermitian_check_pair(context, &worst);
    return stored->is_checked;
}

static bool open_array(struct stored *stored, const struct io_request *request,
                       const struct io_context *context, struct io_matrix *matrix)
{
    const struct array *array = &stored->arrays[0];
    if (array->rank != 2)
        return io_refuse(context, "%sa matrix has 2 dimensions, not %d", array->label, array->rank);
    if (!hermitian_check_shape(context, array->shape[0], array->shape[1]))
        return false;
    int64_t size = array->shape[0];
    matrix->structure = stored->layout = structure_of(size, size, 0, false);
    struct envelope envelope;
    bool ok = envelope_create(&envelope, context, size) &&
              (stored->is_general ? envelope_scan(&envelope, matrix, false, context->error)
                                  : find_triangles(stored, context) &&
                                        survey(stored, request, context, &envelope)) &&
              blocking_find(&envelope, 0, request, context, &matrix->structure);
    envelope_free(&envelope);
    return ok;
}

static bool open_blocks(struct stored *stored, const struct io_request *request,
                        const struct io_context *context, struct structure *structure)
{
    *structure = stored->layout;
    if (request->starts)
        return io_refuse(context, "holds equal blocks, so --blocks does not apply");
    if ((request->b >= 0 && smaller(request->b, structure->size - structure->a) != structure->b) ||
        (request->a >= 0 && request->a != structure->a))
        return io_refuse(context,
                         "holds blocks of size %" PRId64 " and an arrow of %" PRId64
                         "; leave out -b and -a",
                         structure->b, structure->a);
    return stored->is_general || (find_triangles(stored, context) &&
                                  (!request->symmetrize || survey(stored, request, context, NULL)));
}

bool stored_open(struct contents *contents, const struct io_request *request,
                 const struct io_context *context, struct io_matrix *matrix)
{
    struct stored *stored = io_allocate(context, 1, sizeof *stored);
    if (!stored)
        return false;
    snprintf(stored->name, sizeof stored->name, "%s", context->name);
    pthread_mutex_init(&stored->lock, NULL);
    stored->layout = contents->structure;
    stored->spares_diagonal = context->spares_diagonal;
    stored->is_general = context->is_general;
    for (int k = 0; k < BLOCK_ARRAYS; k++) {
        stored->arrays[k] = contents->arrays[k];
        contents->arrays[k].is_open = false;
        stored->is_complex |= stored->arrays[k].kind == 'c';
    }
    matrix->is_complex = stored->is_complex;
    matrix->read_block = read_block;
    matrix->blocks = stored;
    matrix->explain = explain;
    matrix->has_own_blocks = contents->kind == HOLDS_BLOCKS;
    bool ok = contents->kind == HOLDS_ARRAY
                  ? open_array(stored, request, context, matrix)
                  : open_blocks(stored, request, context, &matrix->structure);
    matrix->asymmetry = stored->asymmetry;
    return ok;
}

void stored_free(struct io_matrix *matrix)
{
    if (matrix->read_block != read_block)
        return;
    struct stored *stored = matrix->blocks;
    for (int k = 0; k < BLOCK_ARRAYS; k++)
        array_close(&stored->arrays[k]);
    pthread_mutex_destroy(&stored->lock);
    free(stored);
}
