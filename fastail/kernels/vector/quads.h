/* Tables for the targets that cannot pick from a row within registers.

   Four rows of one cell lie together, as a quad. Each lane runs Horner's rule on its own quads,
   and one transposition at the end turns them into vectors. */
#define TABLE_ENTRY(n, cell) [(n) / 4 * 4 + (cell) / 4][(cell) % 4 * 4 + (n) % 4]

typedef struct { const char *group; int j; } part_row;

INLINE part_row part_row_of(const table_row *table, int n)
{
    return (part_row){(const char *)(table + n / 4 * 4), n % 4};
}

INLINE part part_pick(part_row row, part_cell cell) { return part_entries(row.group, row.j, cell); }

/* chain[i][j] is the sum of row 4n + j times y[i]^n, over the first `count` rows. */
INLINE void part_chains(const table_row *table, int count, const part_cell cell[PARTS],
                        const part y[PARTS], part chain[PARTS][4])
{
    int top = (count - 1) / 4;
    UNROLLED for (int i = 0; i < PARTS; i++) {
        quad factor[PART_LANES], sum[PART_LANES];
        const quad *first[PART_LANES];
        part_spread(y[i], factor);
        UNROLLED for (int lane = 0; lane < PART_LANES; lane++) {
            first[lane] = (const quad *)((const char *)table + cell[i].lane[lane]);
            __asm__("" : "+r"(first[lane])); /* an index would split each FMA from its load */
        }
        UNROLLED for (int n = top; n >= 0; n--)
            UNROLLED for (int lane = 0; lane < PART_LANES; lane++) {
                quad terms = first[lane][n * CELLS];
                UNROLLED for (int j = count - 4 * n; j < 4; j++)
                    terms[j] = 0;
                sum[lane] = n == top ? terms : quad_fma(sum[lane], factor[lane], terms);
            }
        part_transpose(sum, chain[i]);
    }
}

/* row[i] becomes the coefficients of u^0 to u^11 in patch[i] at v[i], as far as it has them. */
INLINE void patch_rows(int lanes, const double *const *patch, patch_shape shape, const double *v,
                       quad (*row)[3])
{
    int height[] = {shape.low, shape.high, shape.top}, first[] = {0, 1, 2 * shape.low};
    UNROLLED for (int q = 2; q >= 0; q--)
        UNROLLED for (int j = height[q] - 1; j >= 0; j--)
            UNROLLED for (int i = 0; i < lanes; i++) {
                quad terms = ((const quad *)patch[i])[first[q] + 2 * j], factor = {v[i], v[i], v[i], v[i]};
                row[i][q] = j == height[q] - 1 ? terms : quad_fma(row[i][q], factor, terms);
            }
}

/* The patch of one row that `patch` becomes at v. */
INLINE void fix_patch(const double *patch, patch_shape shape, double v, double fixed[8])
{
    quad row[1][3];
    patch_rows(1, &patch, shape, &v, row);
    memcpy(fixed, row, 2 * sizeof(quad));
}

/* chain[m][j] is the sum of y[m]^n times the coefficient of u^(4n + j), in each lane's patch. */
INLINE void part_patch_chains(const double *const *patch, patch_shape shape, const double *v, int count,
                              const part *y, part (*chain)[4])
{
    quad row[PART_LANES][3], sum[PART_LANES];
    patch_rows(PART_LANES, patch, shape, v, row);
    UNROLLED for (int m = 0; m < count; m++) {
        part_spread(y[m], sum);
        UNROLLED for (int i = 0; i < PART_LANES; i++) {
            quad upper = shape.top ? quad_fma(row[i][2], sum[i], row[i][1]) : row[i][1];
            sum[i] = quad_fma(upper, sum[i], row[i][0]);
        }
        part_transpose(sum, chain[m]);
    }
}
