//go:build !purego

#include "textflag.h"

// The tile kernels add alpha times the product of one panel of a (at SI) and
// three panels of b (at R8, R9 and R10) to c (at DI, with R12 values to a row).
// Each row of the tile lives in three registers until all CX terms are summed.

// PANELS points R9 and R10 at the panels after R8, which are AX values apart.
#define PANELS \
	LEAQ (R8)(AX*8), R9; \
	LEAQ (R9)(AX*8), R10; \
	MOVQ DI, DX; \
	XORQ AX, AX

// START zeroes a row's sums, and fetches its place in c (at DX) meanwhile.
#define START(xor, bytes, s0, s1, s2) \
	xor        s0, s0, s0; \
	xor        s1, s1, s1; \
	xor        s2, s2, s2; \
	PREFETCHT0 (DX); \
	PREFETCHT0 bytes(DX); \
	PREFETCHT0 (2*bytes)(DX); \
	PREFETCHT0 (3*bytes-8)(DX); \
	LEAQ       (DX)(R12*8), DX

// TERM adds a row's value of a, times b0 to b2, to its sums.
#define TERM(row, a, b0, b1, b2, s0, s1, s2) \
	VBROADCASTSD (8*row)(SI)(AX*1), a; \
	VFMADD231PD  b0, a, s0; \
	VFMADD231PD  b1, a, s1; \
	VFMADD231PD  b2, a, s2

// FINISH adds alpha times a row's sums to c, and moves to the next row.
#define FINISH(bytes, alpha, s0, s1, s2) \
	VFMADD213PD (DI), alpha, s0; \
	VFMADD213PD bytes(DI), alpha, s1; \
	VFMADD213PD (2*bytes)(DI), alpha, s2; \
	VMOVUPD     s0, (DI); \
	VMOVUPD     s1, bytes(DI); \
	VMOVUPD     s2, (2*bytes)(DI); \
	LEAQ        (DI)(R12*8), DI

// func addNarrowTileAVX2(c []float64, stride int, alpha float64, a, b []float64, depth, step, gap int)
//
// The tile is 4 × 12.
TEXT ·addNarrowTileAVX2(SB), NOSPLIT, $0-112
	MOVQ c_base+0(FP), DI
	MOVQ stride+24(FP), R12
	MOVQ a_base+40(FP), SI
	MOVQ b_base+64(FP), R8
	MOVQ depth+88(FP), CX
	MOVQ step+96(FP), BX
	SHLQ $3, BX
	MOVQ gap+104(FP), AX
	PANELS
	START(VXORPD, 32, Y4, Y5, Y6)
	START(VXORPD, 32, Y7, Y8, Y9)
	START(VXORPD, 32, Y10, Y11, Y12)
	START(VXORPD, 32, Y13, Y14, Y15)
	PCALIGN $32

term:
	VMOVUPD (R8)(AX*1), Y0
	VMOVUPD (R9)(AX*1), Y1
	VMOVUPD (R10)(AX*1), Y2
	TERM(0, Y3, Y0, Y1, Y2, Y4, Y5, Y6)
	TERM(1, Y3, Y0, Y1, Y2, Y7, Y8, Y9)
	TERM(2, Y3, Y0, Y1, Y2, Y10, Y11, Y12)
	TERM(3, Y3, Y0, Y1, Y2, Y13, Y14, Y15)
	ADDQ    BX, AX
	DECQ    CX
	JNE     term

	VBROADCASTSD alpha+32(FP), Y0
	FINISH(32, Y0, Y4, Y5, Y6)
	FINISH(32, Y0, Y7, Y8, Y9)
	FINISH(32, Y0, Y10, Y11, Y12)
	FINISH(32, Y0, Y13, Y14, Y15)
	VZEROUPPER
	RET

// func addTileAVX512(c []float64, stride int, alpha float64, a, b []float64, depth int)
//
// The tile is 8 × 24.
TEXT ·addTileAVX512(SB), NOSPLIT, $0-96
	MOVQ c_base+0(FP), DI
	MOVQ stride+24(FP), R12
	MOVQ a_base+40(FP), SI
	MOVQ b_base+64(FP), R8
	MOVQ depth+88(FP), CX
	MOVQ CX, AX
	SHLQ $3, AX
	PANELS
	START(VPXORQ, 64, Z8, Z9, Z10)
	START(VPXORQ, 64, Z11, Z12, Z13)
	START(VPXORQ, 64, Z14, Z15, Z16)
	START(VPXORQ, 64, Z17, Z18, Z19)
	START(VPXORQ, 64, Z20, Z21, Z22)
	START(VPXORQ, 64, Z23, Z24, Z25)
	START(VPXORQ, 64, Z26, Z27, Z28)
	START(VPXORQ, 64, Z29, Z30, Z31)
	PCALIGN $32

term:
	VMOVUPD (R8)(AX*1), Z0
	VMOVUPD (R9)(AX*1), Z1
	VMOVUPD (R10)(AX*1), Z2
	TERM(0, Z3, Z0, Z1, Z2, Z8, Z9, Z10)
	TERM(1, Z4, Z0, Z1, Z2, Z11, Z12, Z13)
	TERM(2, Z3, Z0, Z1, Z2, Z14, Z15, Z16)
	TERM(3, Z4, Z0, Z1, Z2, Z17, Z18, Z19)
	TERM(4, Z3, Z0, Z1, Z2, Z20, Z21, Z22)
	TERM(5, Z4, Z0, Z1, Z2, Z23, Z24, Z25)
	TERM(6, Z3, Z0, Z1, Z2, Z26, Z27, Z28)
	TERM(7, Z4, Z0, Z1, Z2, Z29, Z30, Z31)
	ADDQ    $64, AX
	DECQ    CX
	JNE     term

	VBROADCASTSD alpha+32(FP), Z0
	FINISH(64, Z0, Z8, Z9, Z10)
	FINISH(64, Z0, Z11, Z12, Z13)
	FINISH(64, Z0, Z14, Z15, Z16)
	FINISH(64, Z0, Z17, Z18, Z19)
	FINISH(64, Z0, Z20, Z21, Z22)
	FINISH(64, Z0, Z23, Z24, Z25)
	FINISH(64, Z0, Z26, Z27, Z28)
	FINISH(64, Z0, Z29, Z30, Z31)
	VZEROUPPER
	RET
