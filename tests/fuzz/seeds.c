#include <stdlib.h>

#include "targets.h"

#define TEXT_SEED(texts, index) text_seed(texts, sizeof(texts) / sizeof *(texts), index)

static const struct sample no_more;

/* After the texts themselves come the first one gzipped, and in UTF-16. */
static struct sample text_seed(const char *const *texts, int count, int index)
{
    if (index < count)
        return sample_text(texts[index]);
    if (index == count)
        return sample_gzipped(sample_text(texts[0]));
    return index == count + 1 ? sample_utf16(texts[0], false, true) : no_more;
}

struct sample seed_decimal(int index)
{
    static const char *const texts[] = {"-1.2345678901234567e-300",
                                        "9007199254740993",
                                        ".5E+3",
                                        "4.9406564584124654e-324",
                                        "1.7976931348623158e308",
                                        "0.000100000000000000000479217360238592959831"};
    return index < (int)(sizeof texts / sizeof *texts) ? sample_text(texts[index]) : no_more;
}

struct sample seed_matrix_market(int index)
{
    static const char *const texts[] = {
        "%%MatrixMarket matrix coordinate real symmetric\n% note\n6 6 9\n1 1 4\n2 2 5.\n3 3 6e0\n"
        "4 4 1.5D+03\n5 5 .5\n6 6 7\n2 1 -1\n6 1 0.25\n4 3 0\n",
        "%%MatrixMarket matrix coordinate complex general\r\n2 2 4\r\n1 1 2 0\r\n2 1 1 1\r\n"
        "1 2 1 -1\r\n2 2 3 0\r\n",
        "%matrixmarket matrix array complex hermitian\n2 2\n2 0\n1 1\n3 0\n",
        "%%MatrixMarket matrix array integer general\n3 1\n1\n2\n3\n",
        "%%MatrixMarket vector coordinate real general\n3 2\n1 1.5\n3 2\n"};
    return TEXT_SEED(texts, index);
}

struct sample seed_table(int index)
{
    static const char *const texts[] = {
        "1 1 4\n2 1 1\n2 2 5\n3 2 2\n3 3 6\n4 4 1\n5 5 1\n6 6 1\n5 1 0.5\n",
        "Title\n\"i\";\"j\";\"x\"\n0;0;4,5\n1;0;1\n1;1;5\n;;\n",
        "\"\",\"i\",\"j\",\"x\"\n\"1\",1,1,2\n\"2\",2,2,3+0i\n",
        "2 2 3\n1.0e0 1 2 0\n2 1 1 -1\n2 2 3 0\n",
        "im,note,col,row,re\n0,a b,1,1,2\n1,,1,2,1\n0,c,2,2,3\n",
        "# x i j time\n2 1 1 0\n3 2 2 1\n",
        "i j x\n1 1 1 2\n4 2 2 3\n",
        "4 1 0\n1 5 2\n0 2 6\n",
        "0,1,2\n4,1,0\n1,5,2\n0,2,6\n",
        "\ta\tb c\na\t2\t1\nb c\t1\t2\n",
        "1 2\n3 4\n5 6\n",
        ",0\n0,1.5\n1,2\n2,3\n",
        "# note\n(1+2j)\n(3-4j)\n5i\n",
        "a;b\r1,5;2\r3;4\r5;6\r",
        "\"x\"\n\"1\" 1\n\"2\" 2\n\"3\" 3\n",
        "re im\n1 0.5 1\n2 1.5 2\n3 2.5 3\n",
        "site,id,y\nnorth,1,2\nsouth,2,4\neast,5,8\n",
        "1,2,3"};
    return TEXT_SEED(texts, index);
}

struct sample seed_harwell_boeing(int index)
{
    static const char *const texts[] = {
        "Title\n4 1 1 2\nrsa 3 3 5 0\n(4I1) (5I1) (1P,3D9.2)\n1356\n12233\n"
        " 4.00D+00-1.00D+00 5.00D 00\n 2.00-100    60.00\n",
        "\n5 1 1 2 1\nCHA 2 2 3\n(3I2) (3(1X,I1)) (2X,4F4.1) (4F4.1)\nF 1 0\n 1 3 4\n 1 2 2\n"
        "   2.0 0.0 1.0-1.0\n    30   0\n 1.0 2.0\n",
        "Vector\n3 1 1 1\nira 3 1 2 0\n(2I3) (2I3) (2I3)\n1 3\n1 3\n7 -8\n"};
    return TEXT_SEED(texts, index);
}

struct sample seed_dat(int index)
{
    static const char *const texts[] = {"3\n3\n5\n0\n1\n1\n2\n2\n0\n2\n4\n5\n4\n1\n5\n2\n6\n",
                                        "3 3 5\n0 1 1 2 2\n0 2 4 5\n4 1 5 2 6\n"};
    return TEXT_SEED(texts, index);
}

struct sample seed_inla(int index)
{
    if (index == INLA_KINDS)
        return example_inla_vector();
    return index < INLA_KINDS ? example_inla(index) : no_more;
}

struct sample seed_npy(int index)
{
    static const char *const types[] = {"<f8", ">f4", "<c16", ">c8", "<i2", "|u1"};
    if (index < (int)(sizeof types / sizeof *types))
        return example_npy(types[index], index % 2);
    if (index == sizeof types / sizeof *types)
        return sample_gzipped(sample_npy("<f8", false, "3,", NUMBERS(1, 2, 3)));
    return no_more;
}

struct sample seed_npz(int index)
{
    struct named_sample members[MAX_MEMBERS] = {{0}};
    switch (index / 2) {
    case 0:
        example_sparse_members(0, members);
        break;
    case 1:
        example_block_members(members);
        break;
    case 2:
        members[0] = (struct named_sample){"arr_0", example_npy("<f8", false)};
        break;
    default:
        return no_more;
    }
    return sample_npz(members, index % 2);
}

static struct sample joined(const struct named_sample *members)
{
    struct sample all = {0};
    for (; members->name; members++) {
        sample_printf(&all, "%s=", members->name);
        sample_append(&all, members->sample.bytes, members->sample.size);
        sample_printf(&all, MEMBER_END);
        free(members->sample.bytes);
    }
    return all;
}

struct sample seed_sparse_npz(int index)
{
    if (index >= SPARSE_NPZ_KINDS)
        return no_more;
    struct named_sample members[MAX_MEMBERS];
    example_sparse_members(index, members);
    return joined(members);
}

struct sample seed_block_npz(int index)
{
    if (index == 0) {
        struct named_sample members[MAX_MEMBERS];
        example_block_members(members);
        return joined(members);
    }
    if (index > 1)
        return no_more;
    return joined((struct named_sample[]){
        {"A_diagonal_blocks", sample_npy("<f4", true, "2, 2, 2", NUMBERS(4, 6, 1, 0, 1, 0, 5, 1))},
        {"lower", sample_npy("<i1", false, "1, 2, 2", NUMBERS(0, 2, 0, 0))},
        {"upper", sample_npy("<i1", true, "1, 2, 2", NUMBERS(0, 2, 0, 0))},
        {"arrow", sample_npy("<i1", false, "2, 1, 2", NUMBERS(1, 1, 1, 0))},
        {"tip", sample_npy("<c8", false, "1, 1", NUMBERS(9, 0))},
        {"size", sample_npy("<i1", false, "", NUMBERS(4))},
        {"arrow_first", sample_npy("<i1", false, "", NUMBERS(1))},
        {0}});
}
