/* References for skew_sweep.py: the formulas of fastail/mp/skew.py in long double, with fixed
   trapezoidal rules. Each entry point maps n rows of doubles to n long doubles. */
#include <tgmath.h>

typedef long double real;

#define PI 3.14159265358979323846264338327950288L
#define STEPS 20
/* Smaller results have lost digits to underflow, and are given as 0. */
#define LEAST 1e-4900L

static real tail(real x) { return erfc(x / sqrt(2.0L)) / 2; }
static real density(real x) { return exp(-x * x / 2) / sqrt(2 * PI); }

static real interval(real middle, real half)
{
    real m = middle * middle, h = half * half;
    if (half * (1 + middle) < 1e-3L)
        return 2 * half * density(middle) * (1 + (m - 1) * h / 6 + (m * m - 6 * m + 3) * h * h / 120);
    return tail(middle - half) - tail(middle + half);
}

/* The integral over shapes from `shape` up of f, whose decay sets in at about 1/depth. */
static real over_shapes(real (*f)(real, const real *), const real *fixed, real shape, real depth)
{
    real width = 1 / (depth * (1 + depth * shape) + 1 / (1 + shape)), sum = 0;
    for (int i = -4 * STEPS;; i++) {
        real u = (real)i / STEPS, squeeze = exp(-u), t = width * exp(u - squeeze);
        real term = f(shape + t, fixed) * t * (1 + squeeze);
        sum += term;
        if (i > 0 && !(term > 1e-22L * sum))
            return sum / STEPS / PI;
    }
}

static real margin_loss(real shape, const real *h)
{
    return exp(-*h * *h * (1 + shape * shape) / 2) / (1 + shape * shape);
}

static real margin(real x, real shape)
{
    real h = fabs(x), light = over_shapes(margin_loss, &h, fabs(shape), h);
    if (shape < 0)
        return x > 0 ? 1 - light : 2 * tail(h) - light;
    return x > 0 ? erf(h / sqrt(2.0L)) + light : light;
}

static real quantile(real log_p, real shape, real x)
{
    for (int step = 0; step < 2; step++) {
        real lower = margin(x, shape);
        x -= (log(lower) - log_p) * lower / (2 * density(x) * tail(-shape * x));
    }
    return x;
}

static real joint_loss(real tilt, const real *fixed)
{
    real end = fixed[2], slope = fixed[3], own = 1 + tilt * tilt, root = sqrt(own + slope * slope);
    real sum = 0;
    for (int i = 0; i < 2; i++) {
        real z = fixed[i] / root;
        sum += exp(-own * z * z / 2) * tail(slope * z - root * end);
    }
    return slope * sum / (own * root);
}

static real joint(real x, real y, real rho, real theta)
{
    if (theta < 0)
        return 2 * joint(x, y, rho, 0) - joint(x, y, rho, -theta);
    real along = sqrt((1 + rho) / 2), across = sqrt((1 - rho) / 2), slope = along / across;
    real end = (x + y) / (2 * along), cliff = fmin(x, y) / along;
    real fixed[] = {x / across, y / across, end, slope};
    real sum = over_shapes(joint_loss, fixed, 2 * theta * along, fmax(-cliff, 0));

    /* The limit for an infinite theta, by the tanh-sinh rule on each side of the cliff. */
    real cuts[] = {0, fmax(fmin(cliff, end), 0), end};
    for (int piece = 0; piece < 2; piece++) {
        real length = cuts[piece + 1] - cuts[piece];
        for (int i = -320; length > 0 && i <= 320; i++) {
            real u = i / 80.0L, p = 1 / (1 + exp(-PI * sinh(u))), s = cuts[piece] + length * p;
            real weight = length * p * (1 - p) * PI * cosh(u) / 80;
            sum += 2 * density(s) * interval(fabs(x - y) / (2 * across), slope * (end - s)) * weight;
        }
    }
    return sum;
}

static real kept(real x) { return x < LEAST ? 0 : x; }

void cdf(int n, const double (*in)[2], real *out)
{
    for (int i = 0; i < n; i++)
        out[i] = kept(margin(in[i][0], in[i][1]));
}

/* Rows are p, shape and a start. */
void ppf(int n, const double (*in)[3], real *out)
{
    for (int i = 0; i < n; i++) {
        real p = in[i][0], sign = p > 0.5 ? -1 : 1;
        out[i] = sign * quantile(log(fmin(p, 1 - p)), sign * in[i][1], sign * in[i][2]);
    }
}

void joint_cdf(int n, const double (*in)[4], real *out)
{
    for (int i = 0; i < n; i++)
        out[i] = kept(joint(in[i][0], in[i][1], in[i][2], in[i][3]));
}

/* Rows are rho, theta, log q and a start for the quantile. */
void tail_dependence(int n, const double (*in)[4], real *out)
{
    for (int i = 0; i < n; i++) {
        real rho = in[i][0], theta = in[i][1], log_q = in[i][2];
        real shape = theta * (1 + rho) / sqrt(1 + theta * theta * (1 - rho) * (1 + rho));
        real x = quantile(log_q, shape, in[i][3]);
        out[i] = kept(joint(x, x, rho, theta)) / exp(log_q);
    }
}
