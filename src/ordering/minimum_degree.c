/*
 * Minimum degree on a quotient graph, in which an eliminated variable becomes an *element*: the
 * clique of its neighbours. Degrees are the bounds of Amestoy, Davis and Duff. The pivot is the
 * variable with the least fill for each of its rows, as Rothberg and Eisenstat approximate it.
 *
 * The usual algorithm rereads a variable's list whenever a neighbour is eliminated, which is
 * quadratic in a hub's degree. Here each such event earns the variable some credit, and its list
 * is reread once the credit pays for that. Until then it is *stale*, and its degree only rises.
 */
#include <math.h>
#include <string.h>

#include "base/integers.h"
#include "base/memory.h"
#include "ordering/orders.h"

enum {
    NONE = -1,
    SHORT_LIST = 80,        /* is always reread, and so is any list the first time */
    LONG_LIST = 150,        /* beyond it, the price rises with the square of the length */
    PAID = INT32_MAX,       /* a credit that covers any list */
    POLL_INTERVAL = 1 << 15 /* in variables that are updated */
};

struct node {
    int64_t first;           /* of its list: an element's variables, or a variable's neighbours */
    int length, elements;    /* a variable lists its elements first */
    int degree;              /* the weight of an element, or a bound on that of the neighbours */
    int credit;              /* not 0 if it is stale */
    int key, next, previous; /* in the queue. During a step, a hash and its chain */
    int twin;                /* a ring of the nodes that are eliminated with it */
};

struct elimination {
    const struct ordering *ordering;
    struct node *nodes;
    int *into;        /* NONE, or the node that has absorbed it */
    int *weights;     /* of the variables, negated while they are in the pivot's element; else 0 */
    int64_t *outside; /* minus `clock`, an element's weight outside the pivot's. 0 if absorbed */
    int64_t *seen, clock, stamp;
    int *lists;
    int64_t used, room;
    int *queue, lowest; /* the first variable of each key */
    int64_t waking_key;
    bool has_stale;
    int *chains, *spare;
    int stage, rows, remaining, listed;
    double flops;
};

/* The pivot's element, while it is being formed. */
struct step {
    int pivot, weight;
    int *variables, count, degree;
};

static int *list_of(const struct elimination *e, int node)
{
    return e->lists + e->nodes[node].first;
}

static int stage_of(const struct elimination *e, int node)
{
    return e->ordering->stages ? e->ordering->stages[node] : 0;
}

/* ---- The queue ---- */

/* `joined` rows of its neighbours are known to be a clique already. */
static void enqueue(struct elimination *e, int i, int joined)
{
    struct node *node = &e->nodes[i];
    if (stage_of(e, i) != e->stage)
        return;
    const int64_t d = node->degree, c = joined;
    const float fill = (float)(d * (d - 1) - c * (c - 1));
    node->key = (int)smaller((int64_t)sqrtf(fill / (float)e->weights[i]), d);
    node->previous = NONE;
    node->next = e->queue[node->key];
    if (node->next != NONE)
        e->nodes[node->next].previous = i;
    e->queue[node->key] = i;
    e->lowest = (int)smaller(e->lowest, node->key);
}

static void dequeue(struct elimination *e, int i)
{
    const struct node *node = &e->nodes[i];
    if (stage_of(e, i) != e->stage)
        return;
    if (node->next != NONE)
        e->nodes[node->next].previous = node->previous;
    *(node->previous == NONE ? &e->queue[node->key] : &e->nodes[node->previous].next) = node->next;
}

/* ---- The lists ---- */

/* Moves the live lists to new memory, with as much again to spare. */
static bool make_room(struct elimination *e)
{
    const int count = e->ordering->graph->nodes;
    int64_t live = 0;
    for (int i = 0; i < count; i++)
        live += e->into[i] == NONE ? e->nodes[i].length : 0;
    e->room = 2 * (live + count);
    int *lists = sv_allocate_bytes(e->room * sizeof *lists);
    if (!lists)
        return false;
    e->used = 0;
    for (int i = 0; i < count; i++)
        if (e->into[i] == NONE) {
            struct node *node = &e->nodes[i];
            memcpy(lists + e->used, e->lists + node->first, node->length * sizeof *lists);
            node->first = e->used;
            e->used += node->length;
        }
    sv_free(e->lists);
    e->lists = lists;
    return true;
}

static int survivor_of(int *into, int i)
{
    for (int above; (above = into[i]) != NONE; i = into[i])
        if (into[above] != NONE)
            into[i] = into[above];
    return i;
}

/* Replaces each entry of a stale list with what it has become. */
static void refresh(struct elimination *e, int i)
{
    struct node *node = &e->nodes[i];
    int *list = list_of(e, i), variables = 0;
    e->seen[i] = ++e->stamp;
    node->credit = node->elements = 0;
    for (int at = 0; at < node->length; at++) {
        const int j = survivor_of(e->into, list[at]);
        if (e->seen[j] == e->stamp)
            continue;
        e->seen[j] = e->stamp;
        if (e->weights[j] == 0)
            list[node->elements++] = j;
        else
            e->spare[variables++] = j;
    }
    memcpy(list + node->elements, e->spare, variables * sizeof *list);
    node->length = node->elements + variables;
}

static void absorb_element(struct elimination *e, int element, int pivot)
{
    e->into[element] = pivot;
    e->outside[element] = 0;
}

static void absorb_variable(struct elimination *e, int i, int into)
{
    const int twin = e->nodes[i].twin;
    e->nodes[i].twin = e->nodes[into].twin;
    e->nodes[into].twin = twin;
    e->into[i] = into;
    e->weights[i] = 0;
}

/* ---- One step ---- */

static void collect(struct elimination *e, struct step *s, const int *variables, int count)
{
    for (const int *i = variables; i < variables + count; i++)
        if (e->weights[*i] > 0) {
            s->degree += e->weights[*i];
            s->variables[s->count++] = *i;
            e->weights[*i] *= -1;
            dequeue(e, *i);
        }
}

static struct step form_element(struct elimination *e, int pivot)
{
    struct node *node = &e->nodes[pivot];
    struct step s = {pivot, e->weights[pivot], e->lists + e->used, 0, 0};
    dequeue(e, pivot);
    if (node->credit)
        refresh(e, pivot);
    e->weights[pivot] = e->outside[pivot] = 0;
    const int *list = list_of(e, pivot);
    for (int at = 0; at < node->elements; at++) {
        collect(e, &s, list_of(e, list[at]), e->nodes[list[at]].length);
        absorb_element(e, list[at], pivot);
    }
    collect(e, &s, list + node->elements, node->length - node->elements);
    return s;
}

/* Decides which variables stay stale. Those count as outside, which can only raise a degree. */
static void measure_elements(struct elimination *e, const struct step *s)
{
    const int64_t earned = 2 + (int64_t)s->weight * s->degree / 4; /* follows the flops */
    for (const int *i = s->variables; i < s->variables + s->count; i++) {
        struct node *node = &e->nodes[*i];
        const int64_t length = node->length,
                      price = smaller(length * larger(length, LONG_LIST) / LONG_LIST, PAID);
        if (length > SHORT_LIST && node->elements > 0 && node->credit + earned < price) {
            node->credit += (int)earned;
            e->has_stale = true;
            continue;
        }
        if (node->credit)
            refresh(e, *i);
        const int *list = list_of(e, *i), weight = -e->weights[*i];
        for (int at = 0, elements = node->elements; at < elements; at++) {
            int64_t *outside = &e->outside[list[at]];
            if (*outside >= e->clock)
                *outside -= weight;
            else if (*outside > 0)
                *outside = e->clock + e->nodes[list[at]].degree - weight;
        }
    }
}

/* Drops what the pivot's element covers, and lists that. Gives the weight of the rest. */
static int64_t prune(struct elimination *e, int pivot, int i)
{
    struct node *node = &e->nodes[i];
    int *list = list_of(e, i), kept = 0, at = 0;
    int64_t degree = 0;
    unsigned hash = 0;
    for (const int end = node->elements; at < end; at++) {
        const int element = list[at];
        if (e->outside[element] > e->clock) {
            degree += e->outside[element] - e->clock;
            hash += list[kept++] = element;
        } else if (e->outside[element] > 0) {
            absorb_element(e, element, pivot);
        }
    }
    const int elements = kept;
    for (const int end = node->length; at < end; at++)
        if (e->weights[list[at]] > 0) {
            degree += e->weights[list[at]];
            hash += list[kept++] = list[at];
        }
    /* There is room, as the pivot or one of its elements has been dropped. */
    list[kept] = list[elements];
    list[elements] = list[0];
    list[0] = pivot;
    node->elements = elements + 1;
    node->length = kept + 1;
    node->key = (int)(hash * 0x9e3779b1U >> 1);
    return degree;
}

static bool has_same_list(struct elimination *e, int i, int j)
{
    const struct node *x = &e->nodes[i], *y = &e->nodes[j];
    if (x->key != y->key || x->length != y->length || stage_of(e, i) != stage_of(e, j))
        return false;
    e->stamp++;
    for (int at = 1; at < x->length; at++)
        e->seen[list_of(e, i)[at]] = e->stamp;
    for (int at = 1; at < y->length; at++)
        if (e->seen[list_of(e, j)[at]] != e->stamp)
            return false;
    return true;
}

/* A variable with the same list as a later one joins it. */
static void merge_twins(struct elimination *e, const struct step *s)
{
    for (int chain = 0; chain < s->count; chain++)
        e->chains[chain] = NONE;
    for (const int *i = s->variables + s->count; i > s->variables;) {
        struct node *node = &e->nodes[*--i];
        if (node->credit || e->into[*i] != NONE)
            continue;
        int *chain = &e->chains[(int64_t)node->key * s->count >> 31], twin = *chain;
        while (twin != NONE && !has_same_list(e, *i, twin))
            twin = e->nodes[twin].next;
        if (twin == NONE) {
            node->next = *chain;
            *chain = *i;
        } else {
            e->weights[twin] += e->weights[*i];
            absorb_variable(e, *i, twin);
        }
    }
}

/* A variable with no neighbours outside the pivot's element is eliminated with the pivot. */
static void update_variables(struct elimination *e, struct step *s)
{
    for (const int *i = s->variables; i < s->variables + s->count; i++) {
        struct node *node = &e->nodes[*i];
        if (node->credit)
            continue;
        const int64_t degree = prune(e, s->pivot, *i);
        node->degree = (int)smaller(node->degree, degree);
        if (degree == 0 && stage_of(e, *i) == e->stage) {
            s->weight -= e->weights[*i];
            s->degree += e->weights[*i];
            absorb_variable(e, *i, s->pivot);
        }
    }
}

static void finish_element(struct elimination *e, const struct step *s)
{
    struct node *element = &e->nodes[s->pivot];
    e->remaining -= s->weight;
    element->first = e->used;
    element->length = 0;
    element->degree = s->degree;
    for (const int *at = s->variables; at < s->variables + s->count; at++) {
        const int i = *at, weight = e->weights[i] *= -1;
        if (weight == 0)
            continue;
        struct node *node = &e->nodes[i];
        node->degree = (int)smaller((int64_t)node->degree + s->degree, e->remaining) - weight;
        enqueue(e, i, s->degree - weight);
        s->variables[element->length++] = i;
    }
    e->used += element->length;
    e->outside[s->pivot] = 1;
    e->clock += e->rows + 1;

    int twin = s->pivot;
    do
        e->ordering->order[e->listed++] = twin = e->nodes[twin].twin;
    while (twin != s->pivot);
    const int64_t w = s->weight, d = s->degree;
    const double squares = (double)w * (double)(d * (d + w + 1)),
                 pyramid = (double)(w * (w + 1)) * (double)(2 * w + 1) / 6;
    e->flops += squares + pyramid;
}

/* ---- All steps ---- */

/* The weight of a variable's neighbours, unless that takes far longer than reading its list. */
static int exact_degree(struct elimination *e, int i)
{
    enum { LONGEST_MEAN = 16 };
    const struct node *node = &e->nodes[i];
    const int *list = list_of(e, i);
    int64_t work = 0;
    for (int at = 0; at < node->elements; at++)
        work += e->nodes[list[at]].length;
    if (work > (int64_t)LONGEST_MEAN * node->length)
        return node->degree;
    int degree = 0;
    e->seen[i] = ++e->stamp;
    for (int at = 0; at < node->length; at++) {
        const bool is_element = at < node->elements;
        const int *first = is_element ? list_of(e, list[at]) : list + at;
        for (const int *j = first; j < first + (is_element ? e->nodes[list[at]].length : 1); j++) {
            degree += e->seen[*j] == e->stamp ? 0 : e->weights[*j];
            e->seen[*j] = e->stamp;
        }
    }
    return degree;
}

static void wake_stale_variables(struct elimination *e)
{
    for (int i = 0; e->has_stale && i < e->ordering->graph->nodes; i++)
        if (e->weights[i] > 0 && e->nodes[i].credit && stage_of(e, i) == e->stage) {
            dequeue(e, i);
            refresh(e, i);
            e->nodes[i].degree = exact_degree(e, i);
            e->nodes[i].credit = PAID;
            enqueue(e, i, 0);
        }
    e->has_stale = false;
}

/* Whenever the lowest key has doubled, a stale variable may have become the better pivot. */
static int choose_pivot(struct elimination *e)
{
    while (e->queue[e->lowest] == NONE)
        e->lowest++;
    if (e->lowest > e->waking_key) {
        wake_stale_variables(e);
        while (e->queue[e->lowest] == NONE)
            e->lowest++;
        e->waking_key = larger(2LL * e->lowest, e->waking_key + e->waking_key / 4 + 1);
    }
    return e->queue[e->lowest];
}

static bool eliminate_stage(struct elimination *e)
{
    const int count = e->ordering->graph->nodes;
    int end = e->listed;
    for (int i = 0; i < count; i++) {
        end += e->ordering->weights[i] > 0 && stage_of(e, i) == e->stage;
        if (e->weights[i] > 0)
            enqueue(e, i, 0);
    }
    for (int64_t work = 0; e->listed < end;) {
        if (e->used + count > e->room && !make_room(e))
            return false;
        struct step s = form_element(e, choose_pivot(e));
        if (!e->ordering->stages && is_hopeless(e->ordering->watch, s.weight + s.degree))
            return false;
        measure_elements(e, &s);
        update_variables(e, &s);
        merge_twins(e, &s);
        finish_element(e, &s);
        if ((work += s.count + 1) > POLL_INTERVAL) {
            if (sv_is_interrupted(e->ordering->watch))
                return false;
            work = 0;
        }
    }
    return true;
}

static void start_variable(struct elimination *e, int i)
{
    struct node node = {.first = e->used, .twin = i};
    e->into[i] = NONE;
    e->weights[i] = e->ordering->weights[i];
    if (e->weights[i] > 0)
        FOR_NEIGHBOURS (j, e->ordering->graph, i) {
            e->lists[e->used] = *j;
            e->used += e->ordering->weights[*j] > 0;
            node.degree += e->ordering->weights[*j];
        }
    node.length = (int)(e->used - node.first);
    e->nodes[i] = node;
}

bool sv_minimum_degree(const struct ordering *ordering, double *flops)
{
    const int count = ordering->graph->nodes;
    struct elimination e = {ordering, .clock = 2};
    int last_stage = 0;
    for (int i = 0; i < count; i++) {
        e.remaining = e.rows += ordering->weights[i];
        e.room += ordering->weights[i] > 0 ? degree_of(ordering->graph, i) + 3LL : 1;
        if (stage_of(&e, i) != NEVER)
            last_stage = (int)larger(last_stage, stage_of(&e, i));
    }
    e.room += e.room / 2 + 1;
    e.lists = sv_allocate_bytes(e.room * sizeof *e.lists);
    e.nodes = sv_allocate_bytes(count * sizeof *e.nodes);
    e.outside = sv_allocate(2LL * count, sizeof *e.outside);
    e.weights = sv_allocate_bytes((4LL * count + e.rows + 1) * sizeof *e.weights);
    bool ok = e.lists && e.nodes && e.outside && e.weights;
    if (ok) {
        e.seen = e.outside + count;
        e.into = e.weights + count;
        e.chains = e.into + count;
        e.spare = e.chains + count;
        e.queue = e.spare + count;
        for (int key = 0; key <= e.rows; key++)
            e.queue[key] = NONE;
        for (int i = 0; i < count; i++)
            start_variable(&e, i);
    }
    for (; ok && e.stage <= last_stage; e.stage++)
        ok = eliminate_stage(&e);
    if (flops)
        *flops = e.flops;
    FREE_ALL(e.lists, e.nodes, e.outside, e.weights);
    return ok;
}

double sv_minimum_degree_seconds(double nodes, double ends)
{
    return 3e-7 * nodes + 8e-8 * ends;
}

double sv_minimum_degree_bytes(double nodes, double ends)
{
    return (sizeof(struct node) + 64) * nodes + 14 * ends;
}
