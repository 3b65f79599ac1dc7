/* The sweeps over matrices of any pattern, and over unequal blocks. */
#include "model.h"
#include "sweeps.h"
#include "trial.h"

void try_small_graphs(uint64_t seed)
{
    try_recipe(random_graph_recipe(seed, (struct range){1, seed % 3 ? 40 : 120}));
}

/* Large enough for several bundles, and for fronts that are in none. */
void try_large_graphs(uint64_t seed)
{
    struct recipe recipe = random_graph_recipe(seed, (struct range){400, 900});
    recipe.tile = seed % 5 ? 0 : 96;
    recipe.nrhs = seed % 3 ? recipe.nrhs : 150;
    try_recipe(recipe);
}

void try_fronts_under_a_core(uint64_t seed)
{
    struct recipe recipe = random_graph_recipe(seed, (struct range){800, 900});
    recipe.shape.graph = GRAPH_CORE;
    set_order(&recipe, SERINV_ORDER_MINIMUM_DEGREE);
    recipe.goal = SERINV_GOAL_PATTERN;
    recipe.tile = 0;
    recipe.workers = seed % 2 ? 0 : 64; /* which makes the bundles and the tiles small */
    recipe.nrhs = 1 + (int)(seed % 5);
    if (seed % 4 < 3) {
        try_recipe(recipe);
        return;
    }
    struct model model = draw_model(recipe, UNCONSTRAINED, true);
    expect_ok(run_model(&model));
    end_model(&model);
}

void try_graphs_in_least_memory(uint64_t seed)
{
    struct recipe recipe = random_graph_recipe(seed, (struct range){700, 800});
    recipe.shape.graph = seed % 2 ? GRAPH_MESH : GRAPH_TWO_MESHES;
    set_order(&recipe, seed % 4 < 2 ? SERINV_ORDER_DISSECTION : SERINV_ORDER_MINIMUM_DEGREE);
    recipe.goal = random_int(&seed, SERINV_GOAL_SOLVE, SERINV_GOAL_PATTERN);
    recipe.tile = random_int(&seed, 16, 24);
    expect_correct_in_least_memory(recipe, seed);
}

void try_bad_pivot_in_a_graph(uint64_t seed)
{
    expect_blame_in_any_order(random_graph_recipe(seed, (struct range){1, seed % 4 ? 80 : 500}),
                              seed);
}

void try_unequal_blocks(uint64_t seed)
{
    struct recipe recipe = random_recipe(seed, (struct range){1, 14}, (struct range){2, 24});
    recipe.shape.unequal = true;
    recipe.shape.missing = 0;
    recipe.finds_structure = recipe.shape.sparse && recipe.goal < SERINV_GOAL_BLOCKS && seed % 2;
    recipe.order = SERINV_ORDER_CHAIN;
    try_recipe(recipe);
}
