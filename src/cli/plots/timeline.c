/*
 * The workers' timeline. Time is cut into slices, and in each slice a worker's lane is stacked with
 * the share of every kernel. Long tasks come out as plain bars; short ones keep their true weight.
 */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/display/complaint.h"
#include "cli/display/report.h"
#include "cli/display/summary.h"
#include "cli/plots/plots.h"
#include "cli/plots/svg.h"

enum {
    WIDTH = 960,
    LEFT = 120,
    SPAN = WIDTH - LEFT - SVG_MARGIN,
    PHASES_TOP = 92,
    PHASE_HEIGHT = 15,
    ROW_HEIGHT = 20,
    MAX_GROUPS = 24,  /* kernels, or phases; any further ones share the last */
    MAX_SLICES = 8192 /* in all lanes together */
};

/* The tasks of one kernel or one phase. */
struct group {
    const char *name, *colour;
    double seconds, flops, start, end;
    int64_t tasks;
};

struct groups {
    struct group of[MAX_GROUPS];
    int count;
};

struct timeline {
    FILE *out;
    struct groups kernels, phases;
    double duration;
    int ranks, workers, lanes; /* workers of one rank */
    int top, lane_height, pitch, slice_width, slices;
    float (*busy)[MAX_GROUPS]; /* for each lane and slice, each kernel's share */
    bool *on_gpu;              /* for each lane */
};

/* ---- Sorting the tasks ---- */

static int find_group(struct groups *groups, const char *name)
{
    for (int i = 0; i < groups->count; i++)
        if (strcmp(groups->of[i].name, name) == 0)
            return i;
    if (groups->count < MAX_GROUPS)
        groups->of[groups->count++] = (struct group){.name = name, .start = INFINITY};
    return groups->count - 1;
}

static void add_to_group(struct groups *groups, const char *name, const serinv_event *event)
{
    struct group *group = &groups->of[find_group(groups, name)];
    group->seconds += event->end - event->start;
    group->flops += event->flops;
    group->start = fmin(group->start, event->start);
    group->end = fmax(group->end, event->end);
    group->tasks++;
}

static int longest_first(const void *left, const void *right)
{
    double x = ((const struct group *)left)->seconds, y = ((const struct group *)right)->seconds;
    return (x < y) - (x > y);
}

static int earliest_first(const void *left, const void *right)
{
    double x = ((const struct group *)left)->start, y = ((const struct group *)right)->start;
    return (x > y) - (x < y);
}

/* A kernel has one colour in every plot: cool for products, warm for triangles. */
static void assign_colours(struct groups *kernels)
{
    static const char *const known[][2] = {
        {"gemm", "#3f76b5"},  {"herk", "#6cc0c4"},  {"hemm", "#8fb4e0"},  {"her2k", "#2b8c85"},
        {"trsm", "#f0a73e"},  {"trmm", "#f3d06b"},  {"potrf", "#d1403f"}, {"trtri", "#a05fa8"},
        {"lauum", "#e68fb0"}, {"batch", "#5a9f5c"}, {"fill", "#a9b1bd"}};
    static const char *const spare[] = {"#8c6d54", "#a7c957", "#4b5563", "#c9b6e4", "#d9c3a5"};
    size_t spares_used = 0;
    for (struct group *kernel = kernels->of; kernel < kernels->of + kernels->count; kernel++) {
        for (size_t i = 0; i < sizeof known / sizeof *known; i++)
            if (strcmp(kernel->name, known[i][0]) == 0)
                kernel->colour = known[i][1];
        if (!kernel->colour)
            kernel->colour = spare[spares_used++ % (sizeof spare / sizeof *spare)];
    }
}

static void survey(struct timeline *plot, const struct trace *trace, const json_t *report)
{
    const json_t *workers = json_object_get(report, "workers");
    plot->ranks = (int)report_count(report, "ranks");
    plot->workers = (int)(report_count(workers, "cpu") + report_count(workers, "cuda"));
    plot->duration = 1e-6;
    for (const serinv_event *event = trace->events; event < trace->events + trace->count; event++) {
        add_to_group(&plot->kernels, event->kernel, event);
        add_to_group(&plot->phases, event->phase, event);
        plot->duration = fmax(plot->duration, event->end);
        if (event->worker >= plot->workers)
            plot->workers = event->worker + 1;
    }
    qsort(plot->kernels.of, (size_t)plot->kernels.count, sizeof(struct group), longest_first);
    qsort(plot->phases.of, (size_t)plot->phases.count, sizeof(struct group), earliest_first);
    assign_colours(&plot->kernels);

    plot->lanes = plot->ranks * plot->workers;
    plot->top = PHASES_TOP + plot->phases.count * PHASE_HEIGHT + 6;
    plot->lane_height = (int)fmax(3, fmin(48, 480.0 / plot->lanes));
    plot->pitch = plot->lane_height + (plot->lane_height > 12 ? 4 : 1);
    plot->slice_width = (int)fmin(28, ceil((double)plot->lanes * SPAN / MAX_SLICES));
    while (SPAN % plot->slice_width != 0)
        plot->slice_width++;
    plot->slices = SPAN / plot->slice_width;
}

static void slice_tasks(struct timeline *plot, const struct trace *trace)
{
    double per_second = plot->slices / plot->duration;
    for (const serinv_event *event = trace->events; event < trace->events + trace->count; event++) {
        int lane = event->rank * plot->workers + event->worker;
        int kernel = find_group(&plot->kernels, event->kernel);
        double from = fmax(event->start, 0) * per_second, to = event->end * per_second;
        plot->on_gpu[lane] = event->on_gpu;
        for (int slice = (int)from; slice < to && slice < plot->slices; slice++)
            plot->busy[lane * plot->slices + slice][kernel] +=
                (float)(fmin(to, slice + 1) - fmax(from, slice));
    }
}

/* ---- Drawing ---- */

/* The height in pixels of the first `kernels` kernels, stacked. */
static int stack_height(const struct timeline *plot, int lane, int slice, int kernels)
{
    double share = 0;
    for (int kernel = 0; kernel < kernels; kernel++)
        share += plot->busy[lane * plot->slices + slice][kernel];
    return (int)lround(fmin(share, 1) * plot->lane_height);
}

static void draw_kernel(const struct timeline *plot, int lane, int kernel)
{
    int base = plot->top + lane * plot->pitch + plot->lane_height;
    for (int slice = 0, end; slice < plot->slices; slice = end) {
        int low = stack_height(plot, lane, slice, kernel);
        int high = stack_height(plot, lane, slice, kernel + 1);
        for (end = slice + 1; end < plot->slices && stack_height(plot, lane, end, kernel) == low &&
                              stack_height(plot, lane, end, kernel + 1) == high;)
            end++;
        if (high > low)
            svg_box(plot->out, LEFT + slice * plot->slice_width, base - high,
                    (end - slice) * plot->slice_width, high - low);
    }
}

static void label_lane(const struct timeline *plot, int lane)
{
    int rank = lane / plot->workers, worker = lane % plot->workers;
    int ranks_per_label = (int)ceil(14.0 / (plot->workers * plot->pitch));
    double y = plot->top + lane * plot->pitch + fmax(plot->lane_height / 2.0 + 4, 9);
    if (plot->ranks > 1 && worker == 0 && rank % ranks_per_label == 0)
        svg_text(plot->out, SVG_MARGIN, y, SVG_LEFT, "rank %d", rank);
    if (plot->pitch >= 13 || (plot->ranks == 1 && worker % 8 == 0))
        svg_text(plot->out, LEFT - 8, y, SVG_RIGHT | SVG_MUTED, "%s %d",
                 plot->on_gpu[lane] ? "GPU" : "CPU", worker);
}

static void draw_lanes(const struct timeline *plot)
{
    for (int lane = 0; lane < plot->lanes; lane++) {
        svg_rect(plot->out, LEFT, plot->top + lane * plot->pitch, SPAN, plot->lane_height,
                 SVG_PANEL);
        label_lane(plot, lane);
    }
    for (int kernel = 0; kernel < plot->kernels.count; kernel++) {
        svg_begin_boxes(plot->out, plot->kernels.of[kernel].colour);
        for (int lane = 0; lane < plot->lanes; lane++)
            draw_kernel(plot, lane, kernel);
        svg_end_boxes(plot->out);
    }
}

static void draw_phases(const struct timeline *plot)
{
    double scale = SPAN / plot->duration;
    for (int i = 0; i < plot->phases.count; i++) {
        const struct group *phase = &plot->phases.of[i];
        int y = PHASES_TOP + i * PHASE_HEIGHT;
        svg_text(plot->out, LEFT - 8, y + 6, SVG_RIGHT | SVG_MUTED, "%s", phase->name);
        svg_rect(plot->out, LEFT + phase->start * scale, y,
                 fmax((phase->end - phase->start) * scale, 1), 4, "#66707f");
    }
}

/* Ticks at 1, 2 or 5 times a power of ten. */
static void draw_axis(const struct timeline *plot, int y)
{
    double step = pow(10, floor(log10(plot->duration / 4)));
    step *= plot->duration / step > 20 ? 5 : plot->duration / step > 10 ? 2 : 1;
    bool in_seconds = plot->duration >= 1;
    svg_rect(plot->out, LEFT, y, SPAN, 1, SVG_RULE);
    for (int tick = 0; tick * step <= plot->duration; tick++) {
        double x = LEFT + floor(tick * step / plot->duration * SPAN);
        svg_rect(plot->out, x, y, 1, 5, SVG_RULE);
        svg_text(plot->out, x, y + 18, SVG_CENTRE | SVG_MUTED, "%g %s",
                 tick * step * (in_seconds ? 1 : 1e3), in_seconds ? "s" : "ms");
    }
}

enum { BAR_SPAN = 440, SHARE_X = 632, TIME_X = 732, TASKS_X = 832, RATE_X = LEFT + SPAN };

static void draw_share(const struct timeline *plot, int y, const struct group *kernel,
                       double longest)
{
    double share = kernel->seconds / (plot->lanes * plot->duration);
    svg_text(plot->out, LEFT - 8, y, SVG_RIGHT, "%s", kernel->name);
    svg_rect(plot->out, LEFT, y - 11, fmax(BAR_SPAN * kernel->seconds / longest, 3), 14,
             kernel->colour);
    svg_text(plot->out, SHARE_X, y, SVG_RIGHT, "%.1f%%", 100 * share);
    svg_text(plot->out, TIME_X, y, SVG_RIGHT, "%s", text_seconds(kernel->seconds).text);
    if (kernel->tasks > 0)
        svg_text(plot->out, TASKS_X, y, SVG_RIGHT, "%" PRId64, kernel->tasks);
    if (kernel->flops > 0 && kernel->seconds > 0)
        svg_text(plot->out, RATE_X, y, SVG_RIGHT, "%.1f", 1e-9 * kernel->flops / kernel->seconds);
}

static void draw_breakdown(const struct timeline *plot, int y)
{
    svg_text(plot->out, LEFT, y, SVG_BOLD, "Where the workers' time went");
    svg_text(plot->out, SHARE_X, y, SVG_RIGHT | SVG_MUTED, "share");
    svg_text(plot->out, TIME_X, y, SVG_RIGHT | SVG_MUTED, "time");
    svg_text(plot->out, TASKS_X, y, SVG_RIGHT | SVG_MUTED, "tasks");
    svg_text(plot->out, RATE_X, y, SVG_RIGHT | SVG_MUTED, "GFLOP/s each");
    svg_rect(plot->out, LEFT, y + 7, SPAN, 1, SVG_RULE);
    y += 6;
    struct group idle = {"idle", "#e1e4e9", .seconds = plot->lanes * plot->duration};
    for (int i = 0; i < plot->kernels.count; i++)
        idle.seconds = fmax(idle.seconds - plot->kernels.of[i].seconds, 0);
    double longest = fmax(plot->kernels.of[0].seconds, idle.seconds);
    for (int i = 0; i < plot->kernels.count; i++)
        draw_share(plot, y += ROW_HEIGHT, &plot->kernels.of[i], longest);
    draw_share(plot, y + ROW_HEIGHT, &idle, longest);
}

static void draw(const struct timeline *plot, const json_t *report)
{
    int axis = plot->top + plot->lanes * plot->pitch + 2, breakdown = axis + 56;
    svg_begin(plot->out, WIDTH,
              breakdown + (plot->kernels.count + 1) * ROW_HEIGHT + SVG_MARGIN + 6);
    svg_text(plot->out, SVG_MARGIN, 38, SVG_TITLE, "%s %s", report_string(report, "command"),
             report_string(report, "input"));
    svg_text(plot->out, SVG_MARGIN, 60, SVG_MUTED, "%s; %s kernels, tiles of %" PRId64 "; %s",
             summary_machine(report).text, report_string(report, "kernels"),
             report_count(report, "tile"), summary_order(report).text);
    draw_phases(plot);
    draw_lanes(plot);
    draw_axis(plot, axis);
    draw_breakdown(plot, breakdown);
    svg_end(plot->out);
}

bool plot_timeline(FILE *out, const struct trace *trace, const json_t *report)
{
    struct timeline plot = {.out = out};
    survey(&plot, trace, report);
    plot.busy = allocate((int64_t)plot.lanes * plot.slices, sizeof *plot.busy, "the plot");
    plot.on_gpu = allocate(plot.lanes, sizeof *plot.on_gpu, "the plot");
    bool ok = plot.busy && plot.on_gpu;
    if (ok) {
        slice_tasks(&plot, trace);
        draw(&plot, report);
    }
    free(plot.busy);
    free(plot.on_gpu);
    return ok;
}
