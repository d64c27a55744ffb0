"""The normal and Student's t copulas."""

from .. import bvn, normal
from ..context import mp, mpf
from ..student import Student, gain
from .model import Model, Point, Sides


def _normal_score(u: Point) -> mpf:
    return normal.ppf(u.p) if u.p <= u.q else -normal.ppf(u.q)


def _student_score(u: Point, nu: mpf) -> mpf:
    size = Student(nu).isf(min(u))
    return normal.negated(size) if u.p < u.q else size


def _student_sides(x: mpf, nu: mpf) -> Point:
    return Point.of(Student(nu).tail(x)).flipped(x > 0)


class Normal(Model):
    def _cdf(self, u: Point, v: Point) -> mpf:
        return bvn.cdf(_normal_score(u), _normal_score(v), *self.parameters)

    def _above_below(self, u: Point, v: Point) -> mpf:
        return Normal(normal.negated(*self.parameters))._cdf(u.flipped(), v)

    def _standardized(self, u: Point, v: Point) -> mpf:
        (rho,) = self.parameters
        return (_normal_score(u) - rho * _normal_score(v)) / mp.sqrt((1 - rho) * (1 + rho))

    def _conditionals(self, u: Point, v: Point) -> Sides:
        (rho,) = self.parameters
        if v.on_edge:
            return v.flipped(rho > 0)
        z = self._standardized(u, v)
        return normal.cdf(z), normal.sf(z)

    def pdf(self, u: Point, v: Point) -> mpf:
        (rho,) = self.parameters
        if u.on_edge or v.on_edge:
            return mp.inf if u.minus(v.flipped(rho < 0)) == 0 else mpf(0)
        joint = normal.pdf(self._standardized(u, v)) / mp.sqrt((1 - rho) * (1 + rho))
        return joint / normal.pdf(_normal_score(u))


class StudentT(Model):
    def _cdf(self, u: Point, v: Point) -> mpf:
        rho, nu = self.parameters
        gained = gain(_student_score(u, nu), _student_score(v, nu), rho, nu)
        return max(u.minus(v.flipped()), 0) + gained

    def _above_below(self, u: Point, v: Point) -> mpf:
        rho, nu = self.parameters
        return StudentT(normal.negated(rho), nu)._cdf(u.flipped(), v)

    def _given(self, v: Point) -> tuple[mpf, mpf]:
        """The centre and spread of U's quantile, given V."""
        rho, nu = self.parameters
        k = _student_score(v, nu)
        return rho * k, mp.sqrt((1 - rho) * (1 + rho) * (nu + k * k) / (nu + 1))

    def _conditionals(self, u: Point, v: Point) -> Sides:
        rho, nu = self.parameters
        if v.on_edge:
            drift = rho * mp.sqrt((nu + 1) / ((1 - rho) * (1 + rho)))
            return _student_sides(drift if v.p == 0 else -drift, nu + 1)
        centre, spread = self._given(v)
        return _student_sides((_student_score(u, nu) - centre) / spread, nu + 1)

    def pdf(self, u: Point, v: Point) -> mpf:
        if u.on_edge or v.on_edge:
            return mp.inf if u.on_edge and v.on_edge else mpf(0)
        nu, (centre, spread) = self.parameters[1], self._given(v)
        h = _student_score(u, nu)
        return Student(nu + 1).pdf((h - centre) / spread) / (spread * Student(nu).pdf(h))

    def tail_limit(self, upper_u: bool, upper_v: bool) -> mpf:
        rho, nu = self.parameters
        odds = (1 - rho) / (1 + rho)
        return 2 * Student(nu + 1).tail(
            mp.sqrt((nu + 1) * (odds if upper_u == upper_v else 1 / odds))
        )
