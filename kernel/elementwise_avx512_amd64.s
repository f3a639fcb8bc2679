//go:build !purego

// The operations of elementwise_amd64.s again, at twice the width.

#define AVX512

#define ·negAVX2 ·negAVX512
#define ·absAVX2 ·absAVX512
#define ·sqrtAVX2 ·sqrtAVX512
#define ·floorAVX2 ·floorAVX512
#define ·roundAVX2 ·roundAVX512
#define ·sinAVX2 ·sinAVX512
#define ·cosAVX2 ·cosAVX512
#define ·tanAVX2 ·tanAVX512
#define ·atanAVX2 ·atanAVX512
#define ·tanhAVX2 ·tanhAVX512
#define ·expAVX2 ·expAVX512
#define ·logAVX2 ·logAVX512
#define ·log10AVX2 ·log10AVX512
#define ·addAVX2 ·addAVX512
#define ·subAVX2 ·subAVX512
#define ·mulAVX2 ·mulAVX512
#define ·divAVX2 ·divAVX512
#define ·powAVX2 ·powAVX512
#define ·minAVX2 ·minAVX512
#define ·maxAVX2 ·maxAVX512
#define ·lessAVX2 ·lessAVX512
#define ·lessOrEqualAVX2 ·lessOrEqualAVX512
#define ·equalAVX2 ·equalAVX512
#define ·notEqualAVX2 ·notEqualAVX512
#define ·ifAVX2 ·ifAVX512
#define ·unlessAVX2 ·unlessAVX512

#include "elementwise_amd64.s"
