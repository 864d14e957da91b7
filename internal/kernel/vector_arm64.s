//go:build !purego

#include "textflag.h"

// Vector kernels for NEON. None touches memory past the end of a row. A scalar
// instruction on Fn clears the upper lane of Vn.

#define ZERO(a, b, c, d) \
	VEOR a.B16, a.B16, a.B16; \
	VEOR b.B16, b.B16, b.B16; \
	VEOR c.B16, c.B16, c.B16; \
	VEOR d.B16, d.B16, d.B16

// ONES fills V31 with 1: the assembler has a vector multiply-add, but no plain add.
#define ONES \
	FMOVD $1.0, F31; \
	VDUP  V31.D[0], V31.D2

#define ADD_TO(v, sum) VFMLA v.D2, V31.D2, sum.D2

// SUM_LANES leaves the sum of v's lanes in f, its lower lane. It clobbers V30.
#define SUM_LANES(v, f) \
	VDUP  v.D[1], V30.D2; \
	FADDD F30, f

// DOT_EIGHT adds the products of the next eight values at R0 and R2 to the sums.
#define DOT_EIGHT(a, b, c, d) \
	VLD1.P 64(R0), [V16.D2, V17.D2, V18.D2, V19.D2]; \
	VLD1.P 64(R2), [V20.D2, V21.D2, V22.D2, V23.D2]; \
	VFMLA  V16.D2, V20.D2, a.D2; \
	VFMLA  V17.D2, V21.D2, b.D2; \
	VFMLA  V18.D2, V22.D2, c.D2; \
	VFMLA  V19.D2, V23.D2, d.D2

// func dotNEON(x, y []float64) float64
TEXT ·dotNEON(SB), NOSPLIT, $0-56
	MOVD x_base+0(FP), R0
	MOVD x_len+8(FP), R1
	MOVD y_base+24(FP), R2
	ZERO(V0, V1, V2, V3)
	CMP  $8, R1
	BLT  one
	ZERO(V4, V5, V6, V7)
	ONES
	TBZ  $3, R1, sixteen
	DOT_EIGHT(V0, V1, V2, V3)
	SUB  $8, R1

sixteen:
	CMP $16, R1
	BLT sum
	DOT_EIGHT(V0, V1, V2, V3)
	DOT_EIGHT(V4, V5, V6, V7)
	SUB $16, R1
	B   sixteen

sum:
	ADD_TO(V4, V0)
	ADD_TO(V5, V1)
	ADD_TO(V6, V2)
	ADD_TO(V7, V3)
	ADD_TO(V1, V0)
	ADD_TO(V3, V2)
	ADD_TO(V2, V0)
	SUM_LANES(V0, F0)

one:
	CBZ     R1, done
	FMOVD.P 8(R0), F16
	FMOVD.P 8(R2), F20
	FMADDD  F16, F0, F20, F0
	SUB     $1, R1
	B       one

done:
	FMOVD F0, ret+48(FP)
	RET

// ADD_EIGHT adds alpha (V0) times a to d to the next eight values at R0.
#define ADD_EIGHT(a, b, c, d) \
	VLD1   (R0), [V20.D2, V21.D2, V22.D2, V23.D2]; \
	VFMLA  a.D2, V0.D2, V20.D2; \
	VFMLA  b.D2, V0.D2, V21.D2; \
	VFMLA  c.D2, V0.D2, V22.D2; \
	VFMLA  d.D2, V0.D2, V23.D2; \
	VST1.P [V20.D2, V21.D2, V22.D2, V23.D2], 64(R0)

// ADD_ONE adds alpha (F0) times f to the next value at R0.
#define ADD_ONE(f) \
	FMOVD   (R0), F20; \
	FMADDD  f, F20, F0, F20; \
	FMOVD.P F20, 8(R0)

// func axpyNEON(alpha float64, x, y []float64)
TEXT ·axpyNEON(SB), NOSPLIT, $0-56
	FMOVD alpha+0(FP), F0
	MOVD  x_base+8(FP), R2
	MOVD  x_len+16(FP), R1
	MOVD  y_base+32(FP), R0
	VDUP  V0.D[0], V0.D2

eight:
	CMP    $8, R1
	BLT    one
	VLD1.P 64(R2), [V16.D2, V17.D2, V18.D2, V19.D2]
	ADD_EIGHT(V16, V17, V18, V19)
	SUB    $8, R1
	B      eight

one:
	CBZ     R1, done
	FMOVD.P 8(R2), F16
	ADD_ONE(F16)
	SUB     $1, R1
	B       one

done:
	RET

// NEXT_ROW points next at the row after row, or at the last row, R6, if that is sooner.
#define NEXT_ROW(row, next) \
	ADD  R3, row, next; \
	CMP  R6, next; \
	CSEL HI, R6, next, next

// ROW_FOUR adds the products of a row's next four values and x's (V16, V17) to a and b.
#define ROW_FOUR(row, a, b) \
	VLD1.P 32(row), [V18.D2, V19.D2]; \
	VFMLA  V16.D2, V18.D2, a.D2; \
	VFMLA  V17.D2, V19.D2, b.D2

#define ROW_ONE(row, sum) \
	FMOVD.P 8(row), F18; \
	FMADDD  F16, sum, F18, sum

// PUT stores a row's sum, and returns after the last.
#define PUT(sum) \
	FMOVD.P sum, 8(R0); \
	SUB     $1, R1; \
	CBZ     R1, done

// func mulVecNEON(dst, a []float64, stride int, x []float64)
//
// Rows go four at a time. A short last group repeats its last row, so every
// row is summed in the same order wherever it lies.
TEXT ·mulVecNEON(SB), NOSPLIT, $0-80
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R1
	MOVD a_base+24(FP), R2
	MOVD stride+48(FP), R3
	LSL  $3, R3
	SUB  $1, R1, R6
	MUL  R3, R6
	ADD  R2, R6
	ONES

group:
	MOVD x_base+56(FP), R4
	MOVD x_len+64(FP), R5
	MOVD R2, R8
	NEXT_ROW(R8, R9)
	NEXT_ROW(R9, R10)
	NEXT_ROW(R10, R11)
	ZERO(V0, V1, V2, V3)
	ZERO(V4, V5, V6, V7)

four:
	CMP    $4, R5
	BLT    sum
	VLD1.P 32(R4), [V16.D2, V17.D2]
	ROW_FOUR(R8, V0, V4)
	ROW_FOUR(R9, V1, V5)
	ROW_FOUR(R10, V2, V6)
	ROW_FOUR(R11, V3, V7)
	SUB    $4, R5
	B      four

sum:
	ADD_TO(V4, V0)
	ADD_TO(V5, V1)
	ADD_TO(V6, V2)
	ADD_TO(V7, V3)
	SUM_LANES(V0, F0)
	SUM_LANES(V1, F1)
	SUM_LANES(V2, F2)
	SUM_LANES(V3, F3)

one:
	CBZ     R5, put
	FMOVD.P 8(R4), F16
	ROW_ONE(R8, F0)
	ROW_ONE(R9, F1)
	ROW_ONE(R10, F2)
	ROW_ONE(R11, F3)
	SUB     $1, R5
	B       one

put:
	PUT(F0)
	PUT(F1)
	PUT(F2)
	PUT(F3)
	ADD R3<<2, R2
	B   group

done:
	RET

// FIRST_ROW and EACH_ROW loop over the rows of addRowsNEON, with R8 at the row's
// values and R9 at its weight.
#define FIRST_ROW \
	MOVD R2, R8; \
	MOVD R4, R9; \
	MOVD R5, R10

#define EACH_ROW(label) \
	ADD  R3, R8; \
	SUBS $1, R10; \
	BNE  label

#define NEXT_COLUMNS(count) \
	ADD $(8*count), R2; \
	SUB $count, R1

// EIGHT_COLUMNS adds the row's weight (V24) times eight values to the sums.
#define EIGHT_COLUMNS(at, a, b, c, d) \
	VLD1  (at), [V16.D2, V17.D2, V18.D2, V19.D2]; \
	VFMLA V16.D2, V24.D2, a.D2; \
	VFMLA V17.D2, V24.D2, b.D2; \
	VFMLA V18.D2, V24.D2, c.D2; \
	VFMLA V19.D2, V24.D2, d.D2

// func addRowsNEON(dst []float64, alpha float64, a []float64, stride int, x []float64)
//
// Columns go 16, 8 or 1 at a time, summed in registers down all the rows.
TEXT ·addRowsNEON(SB), NOSPLIT, $0-88
	MOVD  dst_base+0(FP), R0
	MOVD  dst_len+8(FP), R1
	FMOVD alpha+24(FP), F0
	MOVD  a_base+32(FP), R2
	MOVD  stride+56(FP), R3
	MOVD  x_base+64(FP), R4
	MOVD  x_len+72(FP), R5
	VDUP  V0.D[0], V0.D2
	LSL   $3, R3

wide:
	CMP $16, R1
	BLT medium
	ZERO(V1, V2, V3, V4)
	ZERO(V5, V6, V7, V8)
	FIRST_ROW

wideRow:
	VLD1R.P 8(R9), [V24.D2]
	ADD     $64, R8, R11
	EIGHT_COLUMNS(R8, V1, V2, V3, V4)
	EIGHT_COLUMNS(R11, V5, V6, V7, V8)
	EACH_ROW(wideRow)
	ADD_EIGHT(V1, V2, V3, V4)
	ADD_EIGHT(V5, V6, V7, V8)
	NEXT_COLUMNS(16)
	B       wide

medium:
	CMP $8, R1
	BLT narrow
	ZERO(V1, V2, V3, V4)
	FIRST_ROW

mediumRow:
	VLD1R.P 8(R9), [V24.D2]
	EIGHT_COLUMNS(R8, V1, V2, V3, V4)
	EACH_ROW(mediumRow)
	ADD_EIGHT(V1, V2, V3, V4)
	NEXT_COLUMNS(8)

narrow:
	CBZ  R1, done
	VEOR V1.B16, V1.B16, V1.B16
	FIRST_ROW

narrowRow:
	FMOVD.P 8(R9), F24
	FMOVD   (R8), F16
	FMADDD  F16, F1, F24, F1
	EACH_ROW(narrowRow)
	ADD_ONE(F1)
	NEXT_COLUMNS(1)
	B       narrow

done:
	RET
