/* Finds the BTA structure of a pattern. Nothing here allocates. */
#ifndef SERINV_STRUCTURE_ENVELOPE_H
#define SERINV_STRUCTURE_ENVELOPE_H

#include "structure/structure.h"

/* All that matters of a pattern: how far each row and column of its lower triangle reaches. */
struct envelope {
    int64_t size;
    int32_t *first_col; /* of each row */
    int32_t *last_row;  /* of each column */
    int32_t *minima;    /* for the search */
};

enum { ENVELOPE_INTEGERS_PER_ROW = 4 };

/* The envelope of a diagonal matrix, kept in `space`. */
struct envelope sv_start_envelope(int64_t size, int32_t *space);

/* For row >= col. */
static inline void envelope_add(struct envelope *envelope, int64_t row, int64_t col)
{
    if (col < envelope->first_col[row])
        envelope->first_col[row] = (int32_t)col;
    if (row > envelope->last_row[col])
        envelope->last_row[col] = (int32_t)row;
}

enum arrow_side { ARROW_LAST = 1, ARROW_FIRST = 2, ARROW_ANYWHERE = ARROW_LAST | ARROW_FIRST };

/* What is given of a structure. A negative size is to be found. */
struct givens {
    int64_t b, a;
    enum arrow_side side;
    /* Several blocks must save this share of a single one's flops. It is 0 if b or a is given. */
    double least_saving;
};

/* The cheapest equal blocks that hold the envelope. False only if b and a are both given. */
bool sv_find_structure(const struct envelope *envelope, struct givens givens,
                       struct structure *structure);

/* An entry of the envelope that equal blocks do not hold. There must be one. */
void sv_find_misfit(const struct envelope *envelope, const struct structure *structure,
                    int64_t *row, int64_t *col);

/* Cuts it into the smallest blocks that need no arrow, and counts them. `starts` may be NULL. */
int64_t sv_find_unequal_blocks(const struct envelope *envelope, int64_t *starts);

#endif
