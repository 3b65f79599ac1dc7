! log det A and the selected inverse from Fortran, for A = tridiag(-1, 2, -1).
!
!     gfortran from_fortran.f90 $(pkg-config --libs starpu_serinv)
program from_fortran
    use, intrinsic :: iso_c_binding, only: c_char, c_double, c_f_pointer, c_int, c_int64_t, c_ptr, c_size_t
    use, intrinsic :: iso_fortran_env, only: error_unit
    implicit none(type, external)

    ! An absent array is passed as a null pointer.
    interface
        integer(c_int) function serinv_dpobtaf(layout, n, b, a, diagonal, lower, arrow, tip, logdet) bind(c)
            import :: c_int, c_int64_t, c_double
            implicit none(type, external)
            integer(c_int), value :: layout
            integer(c_int64_t), value :: n, b, a
            real(c_double), intent(inout) :: diagonal(b, b, n), lower(b, b, n - 1)
            real(c_double), intent(inout), optional :: arrow(a, b, n), tip(a, a)
            real(c_double), intent(out) :: logdet
        end function serinv_dpobtaf

        integer(c_int) function serinv_dpobtasi(layout, n, b, a, diagonal, lower, arrow, tip) bind(c)
            import :: c_int, c_int64_t, c_double
            implicit none(type, external)
            integer(c_int), value :: layout
            integer(c_int64_t), value :: n, b, a
            real(c_double), intent(inout) :: diagonal(b, b, n), lower(b, b, n - 1)
            real(c_double), intent(inout), optional :: arrow(a, b, n), tip(a, a)
        end function serinv_dpobtasi

        integer(c_int) function serinv_finalize() bind(c)
            import :: c_int
            implicit none(type, external)
        end function serinv_finalize

        type(c_ptr) function serinv_error_message() bind(c)
            import :: c_ptr
            implicit none(type, external)
        end function serinv_error_message

        integer(c_size_t) function strlen(text) bind(c)
            import :: c_size_t, c_ptr
            implicit none(type, external)
            type(c_ptr), value :: text
        end function strlen
    end interface

    integer(c_int), parameter :: serinv_col_major = 102
    ! Three diagonal blocks of 2 x 2, the two blocks below them, and no arrow.
    integer(c_int64_t), parameter :: n = 3, b = 2, a = 0
    real(c_double) :: diagonal(b, b, n), lower(b, b, n - 1), logdet

    diagonal = spread(reshape([2, -1, -1, 2], [b, b]), 3, n)
    lower = 0
    lower(1, b, :) = -1

    call check(serinv_dpobtaf(serinv_col_major, n, b, a, diagonal, lower, logdet=logdet))
    call check(serinv_dpobtasi(serinv_col_major, n, b, a, diagonal, lower))
    call check(serinv_finalize())

    print "(a, f4.1, a, f8.6)", "det A =", exp(logdet), ", and its inverse starts with ", diagonal(1, 1, 1)
    ! The inverse has j (7 - i) / 7 in row i and column j <= i.
    if (abs(logdet - log(7.0_c_double)) > 1e-14_c_double) error stop "wrong log det"
    if (any(abs(7*lower(:, :, 1) - reshape([4, 3, 8, 6], [b, b])) > 1e-13_c_double)) error stop "wrong inverse"

contains

    subroutine check(status)
        integer(c_int), intent(in) :: status
        character(kind=c_char), pointer :: message(:)

        if (status == 0) return
        call c_f_pointer(serinv_error_message(), message, [strlen(serinv_error_message())])
        write (error_unit, "(*(a))") message
        error stop
    end subroutine check
end program from_fortran
