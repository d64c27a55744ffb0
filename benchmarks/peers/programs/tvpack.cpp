// A compiled loop over Genz's TVPACK, as R's mvtnorm exports it. `points` has six rows of n.
extern "C" {
void tvtlrcall_(int *df, double *limits, double *correlations, double *tolerance, double *result);

void tvpack_cdf(long n, const double *points, double *out)
{
    int normal = 0;
    double tolerance = 1e-14;
    for (long i = 0; i < n; i++) {
        double point[6];
        for (int j = 0; j < 6; j++)
            point[j] = points[j * n + i];
        tvtlrcall_(&normal, point, point + 3, &tolerance, out + i);
    }
}
}
