#include <string.h>

#include "general.h"

struct dense block_in(const struct shape *shape, struct dense x, int i, int j)
{
    return part(x, block_start(shape, i), block_start(shape, j), block_size(shape, i),
                block_size(shape, j));
}

void put_block(const struct shape *shape, struct dense x, int i, int j, struct dense block)
{
    for (int col = 0; col < block.cols; col++)
        memcpy(at(x, block_start(shape, i), block_start(shape, j) + col), at(block, 0, col),
               block.rows * sizeof(double complex));
}

struct dense on_pattern(const struct shape *shape, struct dense x)
{
    const struct dense y = zeros(x.rows, x.cols);
    for (int j = 0; j <= shape->n; j++)
        for (int i = 0; i <= shape->n; i++)
            if (i == shape->n || j == shape->n || abs(i - j) <= 1)
                put_block(shape, y, i, j, block_in(shape, x, i, j));
    return y;
}

/* One of the six arrays. Its block k is A(row + k down, col + k across). */
struct list {
    void **array;
    int count, row, down, col, across;
};

enum { LISTS = 6, TIP = 5 };

static struct list list_of(const struct shape *shape, serinv_blocks *x, int which)
{
    const int n = shape->n, arrows = shape->a > 0 ? n : 0;
    const struct list lists[LISTS] = {
        {&x->diagonal, n, 0, 1, 0, 1},         {&x->lower, n - 1, 1, 1, 0, 1},
        {&x->upper, n - 1, 0, 1, 1, 1},        {&x->arrow, arrows, n, 0, 0, 1},
        {&x->upper_arrow, arrows, 0, 1, n, 0}, {&x->tip, arrows > 0, n, 0, n, 0}};
    return lists[which];
}

static void copy_list(const struct shape *shape, serinv_blocks *blocks, int which, struct dense x,
                      bool to_dense)
{
    const struct list list = list_of(shape, blocks, which);
    char *next = *list.array;
    for (int k = 0; k < list.count; k++) {
        const int i = list.row + k * list.down, j = list.col + k * list.across,
                  rows = block_size(shape, i), cols = block_size(shape, j),
                  ld = blocks->layout == SERINV_ROW_MAJOR ? cols : rows;
        void *block = blocks->is_indirect && which != TIP ? ((void **)*list.array)[k] : next;
        for (int c = 0; c < cols; c++)
            for (int r = 0; r < rows; r++) {
                double complex *value = at(x, block_start(shape, i) + r, block_start(shape, j) + c);
                const int64_t index = layout_index(blocks->layout, r, c, ld);
                if (to_dense)
                    *value = get_scalar(shape->type, block, index);
                else
                    set_scalar(shape->type, block, index, *value);
            }
        next += type_bytes(shape->type) * rows * cols;
    }
}

serinv_blocks to_blocks(const struct shape *shape, struct dense x, serinv_layout layout,
                        bool is_indirect)
{
    serinv_blocks blocks = {layout, .is_indirect = is_indirect};
    for (int which = 0; which < LISTS; which++) {
        const struct list list = list_of(shape, &blocks, which);
        void **pointers = dense_array(list.count, sizeof *pointers);
        size_t scalars = 0;
        for (int k = 0; k < list.count; k++) {
            const size_t area = (size_t)block_size(shape, list.row + k * list.down) *
                                block_size(shape, list.col + k * list.across);
            pointers[k] = dense_array(area, type_bytes(shape->type));
            scalars += area;
        }
        if (list.count > 0)
            *list.array = is_indirect && which != TIP
                              ? pointers
                              : dense_array(scalars, type_bytes(shape->type));
        copy_list(shape, &blocks, which, x, false);
    }
    return blocks;
}

static int order_of(const struct shape *shape)
{
    int order = 0;
    for (int block = 0; block <= shape->n; block++)
        order += block_size(shape, block);
    return order;
}

struct dense from_blocks(const struct shape *shape, const serinv_blocks *blocks)
{
    const struct dense x = zeros(order_of(shape), order_of(shape));
    serinv_blocks copy = *blocks;
    for (int which = 0; which < LISTS; which++)
        copy_list(shape, &copy, which, x, true);
    return x;
}

serinv_status fetch_blocks(const struct shape *shape, serinv_matrix *matrix, struct dense *x)
{
    const int order = order_of(shape);
    const serinv_blocks blocks =
        to_blocks(shape, identity(order), SERINV_ROW_MAJOR + order % 2, order % 3 == 0);
    OR_RETURN(serinv_get_inverse_blocks(matrix, &blocks));
    *x = from_blocks(shape, &blocks);
    return SERINV_OK;
}

serinv_matrix *factor_blocks(struct recipe recipe, struct dense a, serinv_plan **plan)
{
    const struct shape *shape = &recipe.shape;
    serinv_options *options = recipe_options(&recipe);
    serinv_matrix *matrix;
    expect_ok(serinv_options_set_int(options, SERINV_OPTION_GENERAL, 1));
    expect_ok(serinv_plan_dense(shape->type, a.rows, shape->b, shape->a, options, plan));
    serinv_options_destroy(options);
    expect_ok(serinv_matrix_create(*plan, &matrix));
    const serinv_blocks blocks = to_blocks(shape, a, SERINV_ROW_MAJOR, false);
    expect_ok(serinv_fill_general_blocks(matrix, &blocks));
    expect_ok(serinv_submit_factor(matrix));
    return matrix;
}
