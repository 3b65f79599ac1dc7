/* The planner's state, and how it finds its candidates. All that returns a status is collective. */
#ifndef SERINV_PLANNER_WEIGHING_H
#define SERINV_PLANNER_WEIGHING_H

#include "planner/candidate.h"

struct planner {
    struct analysis analysis;
    struct resources resources;
    struct layout request;

    /* The machine on which orders are compared: a nominal one, if the order must be repeatable. */
    struct target reference;
    struct layout reference_request;
    struct rates nominal_rates;

    struct candidate candidates[MAX_CANDIDATES];
    int count;
    serinv_order orders[2]; /* the fill-reducing ones, as they are to be tried */
    bool knows_core; /* every rank has the reduced graph, which spare threads may make earlier */
    bool has_rough_chain, has_tried[SERINV_ORDER_GIVEN];
    int given_up;    /* orders, at a front that the memory cannot hold */
    double estimate; /* the bytes of the largest such front */
};

/* Adds the problem's order, or those that are worth their analysis, and picks the fastest. */
serinv_status sv_weigh_orders(struct planner *p, struct candidate **best);

/* For when the fastest does not fit. The first makes the chain's cost exact, if it is rough. */
serinv_status sv_refine_chain(struct planner *p);
serinv_status sv_add_other_orders(struct planner *p);

/* Sets a candidate's layout and cost. False if memory has run out. */
bool sv_lay_out(const struct planner *p, const struct target *target, struct layout request,
                struct candidate *candidate);

/* Fails with the need of the `least` design. It is NULL if there is none. */
serinv_status sv_refuse_memory(const struct planner *p, const struct design *least);

void sv_drop_candidates(struct planner *p, int kept);

#endif
