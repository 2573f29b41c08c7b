/* Written by tools/coefficients.py. Polynomials start at their constant term. */
#ifndef FR_COEFFICIENTS_H
#define FR_COEFFICIENTS_H

/* (exp(r) - 1 - r) / r^2 for |r| <= ln(2) / 2; error 1.4e-18 */
static const double exp_whole[11] = {
    0x1.0000000000000p-1, 0x1.5555555555557p-3, 0x1.5555555555556p-5, 0x1.11111111100bep-7,
    0x1.6c16c16c162c3p-10, 0x1.a01a01abf85abp-13, 0x1.a01a01a6e1e2ap-16, 0x1.71de01fdbf9cap-19,
    0x1.27e4db46cddd1p-22, 0x1.af4e554377204p-26, 0x1.1f7340dbc337ep-29};

/* The same for |r| <= ln(2) / 32; error 6.3e-14 */
static const double exp_sixteenth[5] = {
    0x1.0000000000000p-1, 0x1.55555554d6914p-3, 0x1.5555555515f35p-5, 0x1.111211d822e44p-7,
    0x1.6c17c233120b6p-10};

/* The same, good relative to r; error 8.7e-17 */
static const double expm1_sixteenth[6] = {
    0x1.0000000000001p-1, 0x1.5555555555556p-3, 0x1.55555554e33e7p-5, 0x1.11111110de5c4p-7,
    0x1.6c17f58e1e9fbp-10, 0x1.a01b138562aa7p-13};

/* 2^(j / 16) */
static const double exp_table[16] = {
    0x1.0000000000000p+0, 0x1.0b5586cf9890fp+0, 0x1.172b83c7d517bp+0, 0x1.2387a6e756238p+0,
    0x1.306fe0a31b715p+0, 0x1.3dea64c123422p+0, 0x1.4bfdad5362a27p+0, 0x1.5ab07dd485429p+0,
    0x1.6a09e667f3bcdp+0, 0x1.7a11473eb0187p+0, 0x1.8ace5422aa0dbp+0, 0x1.9c49182a3f090p+0,
    0x1.ae89f995ad3adp+0, 0x1.c199bdd85529cp+0, 0x1.d5818dcfba487p+0, 0x1.ea4afa2a490dap+0};

/* What rounding took from each */
static const double exp_table_rest[16] = {
    0, 0x1.79aa65d837b6dp-54, -0x1.01b15eaa59348p-55, 0x1.68efde3a8a894p-54, 0x1.34d754db0abb6p-55,
    0x1.59f48a72a4c6dp-55, 0x1.690cebb7aafb0p-56, 0x1.063e1e21c5409p-54, -0x1.3b3efbf5e2228p-54,
    -0x1.b32dcb94da51dp-56, 0x1.db72fc1f0eab4p-55, 0x1.1affc2b91ce27p-56, 0x1.c1a7792cb3387p-55,
    0x1.36eae30af0cb3p-56, 0x1.4a385a63d07a7p-56, -0x1.ff7128fd391f0p-55};

/* (2 atanh(s) - 2 s) / s^3 in powers of s^2, for |s| <= 0.1716; error 2.1e-18 */
static const double log_series[8] = {
    0x1.5555555555555p-1, 0x1.9999999999a38p-2, 0x1.2492492476c87p-2, 0x1.c71c720160b47p-3,
    0x1.745cf901605f7p-3, 0x1.3b1c360763b8ap-3, 0x1.0fbe83c2cbcf3p-3, 0x1.0c04595972ab8p-3};

/* (z + 5) exp(z^2 / 2) Q(z) in powers of (z - 5) / (z + 5); error 1.8e-17 */
static const double normal_tail[24] = {
    0x1.89d3abe1f95aep-1, -0x1.54ad03f27ca18p-1, 0x1.fb31653876fdbp-2, -0x1.410ed5f875929p-2,
    0x1.51f6329effd08p-3, -0x1.1b1c254ca58e3p-4, 0x1.54b4d4f5a8389p-6, -0x1.88590e94a2239p-9,
    -0x1.a25038d00918ap-11, 0x1.1daf1a4d50ea9p-11, -0x1.f214192587d24p-15, -0x1.a16fdd4afe015p-15,
    0x1.17dbad693474ap-16, 0x1.0b0e8dc52352ap-18, -0x1.73a15c7e26406p-19, -0x1.66506a9d03ddfp-22,
    0x1.d16b818cd9ab8p-22, 0x1.4ce36d9f6e225p-25, -0x1.217cdb1c6c11bp-24, -0x1.e5b65fc6047e4p-28,
    0x1.3e77fcb1541dap-27, 0x1.6b6ab9a461bb4p-30, -0x1.af298bd31c4f7p-31, -0x1.38156aedb2faap-33};

/* The Gauss-Lobatto rule on [0, 1] */
static const double lobatto_nodes[16] = {
    0, 0x1.f298dd81758acp-7, 0x1.9cdfe6dd1597cp-5, 0x1.a9f78e8257695p-4, 0x1.63f437435bfccp-3,
    0x1.0723382e2a061p-2, 0x1.667c9eeb74293p-2, 0x1.cc1ef671fecf7p-2, 0x1.19f084c700984p-1,
    0x1.4cc1b08a45eb6p-1, 0x1.7c6e63e8eafd0p-1, 0x1.a702f22f2900dp-1, 0x1.cac10e2fb512dp-1,
    0x1.e63201922ea68p-1, 0x1.f8359c89fa29dp-1, 0x1.0000000000000p+0};

/* Its weights */
static const double lobatto_weights[16] = {
    0x1.1111111111111p-8, 0x1.a090efb053b83p-6, 0x1.6e2815e7bbfcep-5, 0x1.fcf33629c7311p-5,
    0x1.3b727f6a25a9dp-4, 0x1.6b80e15a931d8p-4, 0x1.8cad5aef202cbp-4, 0x1.9d9c51463f75fp-4,
    0x1.9d9c51463f75fp-4, 0x1.8cad5aef202cbp-4, 0x1.6b80e15a931d8p-4, 0x1.3b727f6a25a9dp-4,
    0x1.fcf33629c7311p-5, 0x1.6e2815e7bbfcep-5, 0x1.a090efb053b83p-6, 0x1.1111111111111p-8};

/* Rows that give the orthonormal Legendre coefficients 15, 14, 8 and 7 */
static const double lobatto_modes[64] = {
    -0x1.08654a2d4f6dbp-6, 0x1.468f2a41ff9cap-5, -0x1.b0fb066b39598p-5, 0x1.fe7905cd11ab2p-5,
    -0x1.1c2c6139f3bf9p-4, 0x1.310d60cca1e16p-4, -0x1.3eab0851b70a1p-4, 0x1.4566118eabf08p-4,
    -0x1.4566118eabf08p-4, 0x1.3eab0851b70a1p-4, -0x1.310d60cca1e16p-4, 0x1.1c2c6139f3bf9p-4,
    -0x1.fe7905cd11ab2p-5, 0x1.b0fb066b39598p-5, -0x1.468f2a41ff9cap-5, 0x1.08654a2d4f6dbp-6,
    0x1.6fa09382b9326p-6, -0x1.b83e839324c7dp-5, 0x1.0eacd48003a1fp-4, -0x1.1913c530f9091p-4,
    0x1.01c6c26ecc077p-4, -0x1.9c54f9e773af9p-5, 0x1.09b42a2c848bap-5, -0x1.6ec267bbd7b89p-7,
    -0x1.6ec267bbd7b89p-7, 0x1.09b42a2c848bap-5, -0x1.9c54f9e773af9p-5, 0x1.01c6c26ecc077p-4,
    -0x1.1913c530f9091p-4, 0x1.0eacd48003a1fp-4, -0x1.b83e839324c7dp-5, 0x1.6fa09382b9326p-6,
    0x1.19787e4ffebc3p-6, 0x1.1c1e079990b5fp-6, -0x1.353cb8cb96859p-4, 0x1.7fd99560d6f01p-8,
    0x1.8d903572565e0p-4, -0x1.4d2b84b6f87f2p-5, -0x1.86a50bd2b7163p-4, 0x1.2f8416b70231dp-4,
    0x1.2f8416b70231dp-4, -0x1.86a50bd2b7163p-4, -0x1.4d2b84b6f87f2p-5, 0x1.8d903572565e0p-4,
    0x1.7fd99560d6f01p-8, -0x1.353cb8cb96859p-4, 0x1.1c1e079990b5fp-6, 0x1.19787e4ffebc3p-6,
    -0x1.08654a2d4f6dbp-6, -0x1.f21eda7c39559p-6, 0x1.06a7ba9df4297p-4, 0x1.99f8efe7f85a3p-5,
    -0x1.4938363b79864p-4, -0x1.1193302a521a9p-4, 0x1.58a4524d5e235p-4, 0x1.42fdef3a3831bp-4,
    -0x1.42fdef3a3831bp-4, -0x1.58a4524d5e235p-4, 0x1.1193302a521a9p-4, 0x1.4938363b79864p-4,
    -0x1.99f8efe7f85a3p-5, -0x1.06a7ba9df4297p-4, 0x1.f21eda7c39559p-6, 0x1.08654a2d4f6dbp-6};

#endif
