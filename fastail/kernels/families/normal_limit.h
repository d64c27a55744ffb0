/* What normal.c lends to Student's t, whose limit it is. */
#ifndef FASTAIL_FAMILIES_NORMAL_LIMIT_H
#define FASTAIL_FAMILIES_NORMAL_LIMIT_H

#include "family.h"

extern const family FAMILY_NAMED(normal);

/* bvn_sf or its logarithm. */
vec TARGETED(fastail_normal_orthant)(vec h, vec k, vec rho, bool logarithm);

#endif
