// Run-time choice of vector instructions.
#pragma once

#include <cstdlib>  // defines __GLIBC__, whose loader makes the choice

// Compiles a streaming loop for both AVX2 and the baseline. Each version rounds alike, because the
// build forbids fused and reordered arithmetic. Sparse loops are left scalar: hardware gathers
// measured two to four times slower than unrolled loads.
#if defined(POSLP_USE_SIMD) && defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__)
#define POSLP_VECTORIZED __attribute__((target_clones("avx2", "default")))
#else
#define POSLP_VECTORIZED
#endif

#ifdef __GNUC__
#define POSLP_INLINE inline __attribute__((always_inline))
#define POSLP_PREFETCH(address) __builtin_prefetch(address)
#else
#define POSLP_INLINE inline
#define POSLP_PREFETCH(address) static_cast<void>(address)
#endif
