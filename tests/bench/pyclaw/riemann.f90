! The f-wave Riemann solver of docs/models.md, for PyClaw's classic solver: gamma = 1.4, kappa = 1,
! and the mean area at a junction. q is density and momentum, and aux is the area.
subroutine rp1(maxmx, meqn, mwaves, maux, mbc, mx, ql, qr, auxl, auxr, wave, s, amdq, apdq) &
    bind(c, name="rp1")
  use iso_c_binding, only: c_double, c_int
  implicit none
  integer(c_int), intent(in) :: maxmx, meqn, mwaves, maux, mbc, mx
  real(c_double), intent(in) :: ql(2, 1-mbc:maxmx+mbc), qr(2, 1-mbc:maxmx+mbc)
  real(c_double), intent(in) :: auxl(1-mbc:maxmx+mbc), auxr(1-mbc:maxmx+mbc)
  real(c_double), intent(out) :: wave(2, 2, 1-mbc:maxmx+mbc), s(2, 1-mbc:maxmx+mbc)
  real(c_double), intent(out) :: amdq(2, 1-mbc:maxmx+mbc), apdq(2, 1-mbc:maxmx+mbc)

  real(c_double), parameter :: gamma = 1.4d0
  real(c_double) :: c(1-mbc:mx+mbc), u(1-mbc:mx+mbc)
  real(c_double) :: mean_u, mean_c, d1, d2, beta1, beta2, left1, left2
  integer :: i

  ! The classic solver passes the same cells as ql and qr, so each needs its power only once.
  do i = 1 - mbc, mx + mbc
    c(i) = sqrt(gamma) * exp((gamma - 1) / 2 * log(ql(1, i)))
    u(i) = ql(2, i) / ql(1, i)
  end do

  do i = 2 - mbc, mx + mbc
    mean_u = (ql(2, i-1) + ql(2, i)) / (ql(1, i-1) + ql(1, i))
    mean_c = sqrt((c(i-1)**2 + c(i)**2) / 2)
    d1 = auxl(i) * ql(2, i) - auxl(i-1) * ql(2, i-1)
    d2 = auxl(i) * ql(2, i) * u(i) - auxl(i-1) * ql(2, i-1) * u(i-1) &
         + (auxl(i-1) + auxl(i)) / (2 * gamma) * (ql(1, i) * c(i)**2 - ql(1, i-1) * c(i-1)**2)
    beta2 = (d2 - (mean_u - mean_c) * d1) / (2 * mean_c)
    beta1 = d1 - beta2
    wave(1, 1, i) = beta1
    wave(2, 1, i) = beta1 * (mean_u - mean_c)
    wave(1, 2, i) = beta2
    wave(2, 2, i) = beta2 * (mean_u + mean_c)
    s(1, i) = min(auxl(i-1) * (u(i-1) - c(i-1)), auxl(i) * (u(i) - c(i)))
    s(2, i) = max(auxl(i-1) * (u(i-1) + c(i-1)), auxl(i) * (u(i) + c(i)))
    left1 = merge(1d0, 0d0, s(1, i) <= 0)
    left2 = merge(1d0, 0d0, s(2, i) < 0)
    amdq(:, i) = left1 * wave(:, 1, i) + left2 * wave(:, 2, i)
    apdq(:, i) = (1 - left1) * wave(:, 1, i) + (1 - left2) * wave(:, 2, i)
  end do
end subroutine rp1
