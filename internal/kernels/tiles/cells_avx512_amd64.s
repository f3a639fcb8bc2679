//go:build !purego

// The kernel of cells_amd64.s again, at twice the width.

#define AVX512

#define ·keysAVX2 ·keysAVX512

#include "cells_amd64.s"
