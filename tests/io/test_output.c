/* An output appears whole or not at all, and leaves nothing else behind. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "support.h"

#define PATH "out.txt"

/* The tests run twice: the second time as on NFS, which has no nameless files. */
static bool lacks_nameless_files;

/* Takes the place of the C library's function for the code under test. */
int open(const char *path, int flags, ...) /* NOLINT(readability-inconsistent-*) */
{
    bool is_nameless = (flags & O_TMPFILE) == O_TMPFILE;
    if (is_nameless && lacks_nameless_files) {
        errno = EOPNOTSUPP;
        return -1;
    }
    return openat(AT_FDCWD, path, flags, 0666);
}

static struct io_output *begin(const char *path, const char *text)
{
    struct io_error error;
    struct io_output *output = io_open_output(path, &error);
    require(output, "%s", error.message);
    fputs(text, io_output_stream(output));
    fflush(io_output_stream(output));
    return output;
}

static void commit(struct io_output *output)
{
    struct io_error error;
    require(io_commit(output, &error), "%s", error.message);
}

static void expect_only(const char *text)
{
    expect_file(PATH, text);
    assert_int_equal(files_here(), 1);
}

static void the_earlier_file_stays_until_the_commit(void **state)
{
    (void)state;
    commit(begin(PATH, "earlier"));
    assert_int_equal(chmod(PATH, 0640), 0);
    io_abandon(begin(PATH, "abandoned"));
    expect_only("earlier");

    struct io_output *output = begin(PATH, "later");
    expect_file(PATH, "earlier");
    assert_true(!lacks_nameless_files || files_here() == 2);
    commit(output);
    expect_only("later");
    struct stat file;
    assert_int_equal(stat(PATH, &file), 0);
    assert_int_equal(file.st_mode & ACCESSPERMS, 0640);
}

static void a_full_disk_leaves_the_earlier_file(void **state)
{
    (void)state;
    enum { MANY = 1 << 17 };
    commit(begin(PATH, "earlier"));
    double *zeros = test_array(MANY, sizeof(double complex));
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    /* A few rows fail only when they are flushed, and many while they are written. */
    const int64_t row_counts[] = {100, MANY};
    for (size_t k = 0; k < COUNT(row_counts); k++) {
        struct io_error error;
        struct io_output *output = begin(PATH, "");
        struct io_vectors vectors = {row_counts[k], 1, true, zeros};
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){64, usual.rlim_max});
        bool is_written = io_write_vectors(output, &vectors, &error);
        bool is_committed = is_written && io_commit(output, &error);
        if (!is_written)
            io_abandon(output);
        setrlimit(RLIMIT_FSIZE, &usual);
        assert_int_equal(is_written, k == 0);
        assert_false(is_committed);
        expect_error(&error, PATH, IO_NO_RESOURCE, strerror(EFBIG));
        expect_only("earlier");
    }
    free(zeros);
}

static void an_unwritable_path_is_found_on_opening(void **state)
{
    (void)state;
    commit(begin(PATH, "earlier"));
    assert_int_equal(chmod(PATH, 0444), 0);
    const char *const paths[] = {"missing/out.txt", "out.txt/out.txt", ".", "", PATH};
    for (size_t k = 0; k < COUNT(paths) - (geteuid() == 0); k++) { /* root may write any file */
        struct io_error error;
        assert_null(io_open_output(paths[k], &error));
        expect_error(&error, paths[k], IO_NO_RESOURCE, "cannot be written");
    }
    expect_only("earlier");
}

static void a_fatal_signal_leaves_the_earlier_file(void **state)
{
    (void)state;
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
    commit(begin(PATH, "earlier"));
    for (size_t k = 0; k < COUNT(signals); k++) {
        pid_t child = fork();
        if (child == 0) {
            begin(PATH, "interrupted");
            raise(signals[k]);
            _exit(EXIT_SUCCESS);
        }
        int status;
        assert_int_equal(waitpid(child, &status, 0), child);
        assert_true(WIFSIGNALED(status) && WTERMSIG(status) == signals[k]);
        expect_only("earlier");
    }
}

static void links_and_pipes_are_written_through(void **state)
{
    (void)state;
    struct stat file;
    commit(begin(PATH, "earlier"));
    assert_int_equal(symlink(PATH, "link.txt"), 0);
    commit(begin("link.txt", "later"));
    expect_file(PATH, "later");
    assert_true(lstat("link.txt", &file) == 0 && S_ISLNK(file.st_mode));

    assert_int_equal(mkfifo("pipe.txt", 0600), 0);
    int reader = open("pipe.txt", O_RDONLY | O_NONBLOCK);
    commit(begin("pipe.txt", "piped"));
    char text[8] = "";
    assert_int_equal(read(reader, text, sizeof text), strlen("piped"));
    close(reader);
    assert_true(lstat("pipe.txt", &file) == 0 && S_ISFIFO(file.st_mode));
}

static void a_dangling_link_gets_its_target(void **state)
{
    (void)state;
    struct stat file;
    struct io_error error;
    char here[PATH_MAX], absolute[PATH_MAX + 32];
    assert_non_null(getcwd(here, sizeof here));
    snprintf(absolute, sizeof absolute, "%s/folder/second.txt", here);
    assert_int_equal(mkdir("folder", 0700), 0);
    assert_int_equal(symlink(absolute, "first.txt"), 0);
    assert_int_equal(symlink("third.txt", "folder/second.txt"), 0);
    assert_true(io_same_file("first.txt", "./folder/third.txt"));
    assert_false(io_same_file("first.txt", "third.txt"));

    io_abandon(begin("first.txt", "abandoned"));
    assert_int_not_equal(stat("folder/third.txt", &file), 0);
    commit(begin("first.txt", "text"));
    expect_file("folder/third.txt", "text");
    assert_true(lstat("first.txt", &file) == 0 && S_ISLNK(file.st_mode));
    assert_true(lstat("folder/second.txt", &file) == 0 && S_ISLNK(file.st_mode));
    assert_true(!unlink("folder/second.txt") && !unlink("folder/third.txt") && !rmdir("folder"));

    assert_null(io_open_output("first.txt", &error));
    expect_error(&error, "first.txt", IO_NO_RESOURCE, "cannot be written");
    assert_int_equal(symlink("loop.txt", "loop.txt"), 0);
    assert_null(io_open_output("loop.txt", &error));
}

static void one_file_is_known_by_all_its_names(void **state)
{
    (void)state;
    commit(begin(PATH, "text"));
    commit(begin("other.txt", "text"));
    assert_int_equal(symlink(PATH, "link.txt"), 0);
    assert_true(io_same_file(PATH, "./" PATH));
    assert_true(io_same_file("link.txt", PATH));
    assert_false(io_same_file(PATH, "other.txt"));
    assert_false(io_same_file(PATH, "missing.txt"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        test_in_scratch(the_earlier_file_stays_until_the_commit),
        test_in_scratch(a_full_disk_leaves_the_earlier_file),
        test_in_scratch(an_unwritable_path_is_found_on_opening),
        test_in_scratch(a_fatal_signal_leaves_the_earlier_file),
        test_in_scratch(links_and_pipes_are_written_through),
        test_in_scratch(a_dangling_link_gets_its_target),
        test_in_scratch(one_file_is_known_by_all_its_names),
    };
    signal(SIGINT, SIG_DFL); /* a shell's background job and nohup ignore these */
    signal(SIGHUP, SIG_DFL);
    int failures = cmocka_run_group_tests_name("nameless", tests, NULL, NULL);
    lacks_nameless_files = true;
    return failures + cmocka_run_group_tests_name("named", tests, NULL, NULL);
}
