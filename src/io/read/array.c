#include "io/read/array.h"

#include <byteswap.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "io/files/bytes.h"

enum {
    CHUNK_BYTES = 1 << 15,  /* read at once, onto the stack */
    WIDEST_GAP_BYTES = 2048 /* reading through more than this costs more than another call */
};

bool array_check_numeric(const struct array *array, const struct io_context *context)
{
    return (array->kind != 'S' && array->kind != 'U') ||
           io_refuse(context, "%sholds strings, not numbers", array->label);
}

void array_close(struct array *array)
{
    if (array->is_open)
        close(array->descriptor);
    array->is_open = false;
}

/* ---- Elements -------------------------------------------------------------------------------- */

static inline double decode_real(const char *element, int bytes, bool is_swapped)
{
    union {
        uint32_t narrow_bits;
        uint64_t wide_bits;
        float narrow;
        double wide;
    } number;
    if (bytes == sizeof number.narrow) {
        memcpy(&number, element, sizeof number.narrow);
        if (is_swapped)
            number.narrow_bits = bswap_32(number.narrow_bits);
        return number.narrow;
    }
    memcpy(&number, element, sizeof number.wide);
    if (is_swapped)
        number.wide_bits = bswap_64(number.wide_bits);
    return number.wide;
}

static double decode_integer(const struct array *array, const char *element)
{
    int bytes = array->item_bytes;
    uint64_t bits = bytes_load(element, bytes, array->is_swapped != BYTES_ARE_BIG_ENDIAN);
    uint64_t sign = UINT64_C(1) << (8 * bytes - 1);
    return array->kind == 'i' ? (double)(int64_t)((bits ^ sign) - sign) : (double)bits;
}

static inline double complex decode(const struct array *array, const char *element)
{
    int bytes = array->item_bytes;
    if (array->kind == 'f')
        return decode_real(element, bytes, array->is_swapped);
    if (array->kind == 'c')
        return scalar_of(decode_real(element, bytes / 2, array->is_swapped),
                         decode_real(element + bytes / 2, bytes / 2, array->is_swapped));
    return decode_integer(array, element);
}

double complex array_decode(const struct array *array, const char *element)
{
    return decode(array, element);
}

/* ---- Views ----------------------------------------------------------------------------------- */

static int64_t step_along(const struct array *array, int axis)
{
    int64_t step = array->count > 0; /* the other extents of an empty array could overflow */
    for (int other = 0; other < array->rank; other++)
        if (array->is_fortran ? other < axis : other > axis)
            step *= array->shape[other];
    return step;
}

struct view view_of(const struct array *array, int64_t index)
{
    if (array->rank < 2)
        return (struct view){array, 0, 1, array->count};
    return (struct view){array, array->rank == 3 ? index * step_along(array, 0) : 0,
                         step_along(array, array->rank - 2), step_along(array, array->rank - 1)};
}

struct view view_from(struct view view, int64_t row, int64_t col)
{
    view.start += row * view.row_step + col * view.col_step;
    return view;
}

struct view view_transposed(struct view view)
{
    return (struct view){view.array, view.start, view.col_step, view.row_step};
}

/* ---- Reading --------------------------------------------------------------------------------- */

static bool refuse_element(const struct array *array, const struct io_context *context,
                           int64_t element, double complex value)
{
    char indices[80] = "";
    for (int axis = 0, used = 0; axis < array->rank; axis++)
        used += snprintf(indices + used, sizeof indices - used, "%s%" PRId64, axis ? ", " : "",
                         element / larger(step_along(array, axis), 1) % array->shape[axis]);
    return io_refuse(context, "%sentry (%s) is %s", array->label, indices, scalar_fault(value));
}

static bool read_elements(const struct array *array, const struct io_context *context,
                          int64_t first, int64_t count, char *chunk)
{
    int64_t offset = array->offset + first * array->item_bytes, bytes = count * array->item_bytes;
    int64_t done = 0;
    do {
        ssize_t got = pread(array->descriptor, chunk + done, bytes - done, offset + done);
        if (got == 0 || (got < 0 && errno != EINTR))
            return io_refuse(context, "%scannot be read: %s", array->label,
                             got == 0 ? "the file is truncated" : strerror(errno));
        done += larger(got, 0);
    } while (done < bytes);
    return true;
}

/* One direction of a rectangle, in the file and in the panel. */
struct axis {
    int64_t count, file_step, panel_step;
};

static int64_t span_of(struct axis axis)
{
    return (axis.count - 1) * axis.file_step + 1;
}

/* Reads a part that spans at most one chunk of the file. */
static bool read_part(const struct array *array, const struct io_context *context, int64_t first,
                      struct axis outer, struct axis inner, bool is_complex, double *out)
{
    char chunk[CHUNK_BYTES];
    if (!read_elements(array, context, first, span_of(outer) + span_of(inner) - 1, chunk))
        return false;
    for (int64_t i = 0; i < outer.count; i++) {
        for (int64_t j = 0; j < inner.count; j++) {
            int64_t element = i * outer.file_step + j * inner.file_step;
            double complex value = decode(array, chunk + element * array->item_bytes);
            if (!scalar_is_finite(value))
                return refuse_element(array, context, first + element, value);
            scalar_set(out, is_complex, i * outer.panel_step + j * inner.panel_step, value);
        }
    }
    return true;
}

/* How many steps along an axis to read at once, each of which takes in `span` elements. */
static int64_t steps_at_once(const struct array *array, struct axis axis, int64_t span)
{
    if (axis.count == 1 || (axis.file_step - span) * array->item_bytes > WIDEST_GAP_BYTES)
        return 1;
    return smaller(axis.count, 1 + (CHUNK_BYTES / array->item_bytes - span) / axis.file_step);
}

bool view_read(struct view view, const struct io_context *context, const struct panel *panel)
{
    if (panel->rows == 0 || panel->cols == 0)
        return true;
    struct axis down = {panel->rows, view.row_step, 1};
    struct axis across = {panel->cols, view.col_step, panel->ld};
    bool runs_down = view.row_step <= view.col_step;
    struct axis inner = runs_down ? down : across, outer = runs_down ? across : down;

    struct axis inner_part = inner, outer_part = outer;
    int64_t inner_steps = inner_part.count = steps_at_once(view.array, inner, 1);
    int64_t outer_steps = steps_at_once(view.array, outer, span_of(inner_part));
    for (int64_t i = 0; i < outer.count; i += outer_steps) {
        for (int64_t j = 0; j < inner.count; j += inner_steps) {
            outer_part.count = smaller(outer_steps, outer.count - i);
            inner_part.count = smaller(inner_steps, inner.count - j);
            int64_t first = view.start + i * outer.file_step + j * inner.file_step;
            int64_t place = i * outer.panel_step + j * inner.panel_step;
            if (!read_part(view.array, context, first, outer_part, inner_part, panel->is_complex,
                           panel->values + place * (panel->is_complex ? 2 : 1)))
                return false;
        }
    }
    return true;
}
