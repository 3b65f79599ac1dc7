// A C++ program as MPI's users write it, with <mpi.h> first. Each rank has one block of 2 I.
#include <mpi.h>

#include <cmath>
#include <vector>

#include <starpu_serinv_mpi.h>

int main(int argc, char **argv)
{
    int provided, ranks;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_MULTIPLE, &provided);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const std::vector<double> diagonal{2, 0, 0, 2}, lower(4);
    serinv_matrix *factor = nullptr;
    double logdet = 0;
    const bool ok = !serinv_dppobtaf(MPI_COMM_WORLD, SERINV_ROW_MAJOR, 1, 2, 0, diagonal.data(),
                                     lower.data(), nullptr, nullptr, nullptr, &factor) &&
                    !serinv_get_logdet(factor, &logdet);
    serinv_matrix_destroy(factor);
    serinv_finalize();
    MPI_Finalize();
    return ok && ranks == 2 && std::fabs(logdet - std::log(16)) < 1e-14 ? 0 : 1;
}
