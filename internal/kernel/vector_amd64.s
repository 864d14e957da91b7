//go:build !purego

#include "textflag.h"

// Vector kernels for AVX2 with FMA. None touches memory past the end of a row.

// tailMask is three lanes on, then four off.
DATA tailMask<>+0(SB)/8, $-1
DATA tailMask<>+8(SB)/8, $-1
DATA tailMask<>+16(SB)/8, $-1
GLOBL tailMask<>(SB), RODATA|NOPTR, $56

// TAIL_MASK sets the first n%4 lanes of Y14. It clobbers AX and BX.
#define TAIL_MASK(n) \
	MOVQ    n, AX; \
	NOTQ    AX; \
	ANDQ    $3, AX; \
	LEAQ    tailMask<>(SB), BX; \
	VMOVUPD (BX)(AX*8), Y14

#define ZERO(a, b, c, d) \
	VXORPD a, a, a; \
	VXORPD b, b, b; \
	VXORPD c, c, c; \
	VXORPD d, d, d

// SUM_LANES leaves the sum of Y0's lanes in X0.
#define SUM_LANES \
	VEXTRACTF128 $1, Y0, X1; \
	VADDPD       X1, X0, X0; \
	VUNPCKHPD    X0, X0, X1; \
	VADDSD       X1, X0, X0

// DOT_STEP adds the products of four values at SI and DI to sum.
#define DOT_STEP(offset, sum) \
	VMOVUPD     offset(SI), Y4; \
	VFMADD231PD offset(DI), Y4, sum

// func dotAVX2(x, y []float64) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	MOVQ y_base+24(FP), DI
	ZERO(Y0, Y1, Y2, Y3)
	CMPQ CX, $16
	JLT  four

sixteen:
	DOT_STEP(0, Y0)
	DOT_STEP(32, Y1)
	DOT_STEP(64, Y2)
	DOT_STEP(96, Y3)
	ADDQ   $128, SI
	ADDQ   $128, DI
	SUBQ   $16, CX
	CMPQ   CX, $16
	JGE    sixteen
	VADDPD Y1, Y0, Y0
	VADDPD Y3, Y2, Y2
	VADDPD Y2, Y0, Y0

four:
	CMPQ CX, $4
	JLT  tail
	DOT_STEP(0, Y0)
	ADDQ $32, SI
	ADDQ $32, DI
	SUBQ $4, CX
	JMP  four

tail:
	SUM_LANES
	TESTQ CX, CX
	JEQ   done

one:
	VMOVSD      (SI), X4
	VFMADD231SD (DI), X4, X0
	ADDQ        $8, SI
	ADDQ        $8, DI
	DECQ        CX
	JNE         one

done:
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

// FOUR_ROWS adds v times four values of each of the rows at R8 to R11, from
// column AX on, to the sums a to d.
#define FOUR_ROWS(offset, v, a, b, c, d) \
	VMOVUPD     offset(SI)(AX*8), v; \
	VFMADD231PD offset(R8)(AX*8), v, a; \
	VFMADD231PD offset(R9)(AX*8), v, b; \
	VFMADD231PD offset(R10)(AX*8), v, c; \
	VFMADD231PD offset(R11)(AX*8), v, d

// ROW_TAIL adds the products of the last values of a row and of x (Y13) to sum.
#define ROW_TAIL(row, sum) \
	VMASKMOVPD  (row)(AX*8), Y14, Y8; \
	VFMADD231PD Y8, Y13, sum

// NEXT_ROW points next at the row after row, or at the last row, R13, if that is sooner.
#define NEXT_ROW(row, next) \
	LEAQ    (row)(R12*8), next; \
	CMPQ    next, R13; \
	CMOVQHI R13, next

// func mulVecAVX2(dst, a []float64, stride int, x []float64)
//
// Rows go four at a time. A short last group repeats its last row, so every
// row is summed in the same order wherever it lies.
TEXT ·mulVecAVX2(SB), NOSPLIT, $0-80
	MOVQ  dst_base+0(FP), DI
	MOVQ  dst_len+8(FP), DX
	MOVQ  a_base+24(FP), R8
	MOVQ  stride+48(FP), R12
	MOVQ  x_base+56(FP), SI
	MOVQ  x_len+64(FP), CX
	LEAQ  -1(DX), R13
	IMULQ R12, R13
	LEAQ  (R8)(R13*8), R13
	TAIL_MASK(CX)
	MOVQ  CX, BX
	ANDQ  $-8, BX

group:
	NEXT_ROW(R8, R9)
	NEXT_ROW(R9, R10)
	NEXT_ROW(R10, R11)
	ZERO(Y0, Y1, Y2, Y3)
	XORQ  AX, AX
	TESTQ BX, BX
	JEQ   four
	ZERO(Y4, Y5, Y6, Y7)

eight:
	FOUR_ROWS(0, Y8, Y0, Y1, Y2, Y3)
	FOUR_ROWS(32, Y9, Y4, Y5, Y6, Y7)
	ADDQ   $8, AX
	CMPQ   AX, BX
	JLT    eight
	VADDPD Y4, Y0, Y0
	VADDPD Y5, Y1, Y1
	VADDPD Y6, Y2, Y2
	VADDPD Y7, Y3, Y3

four:
	TESTQ $4, CX
	JEQ   tail
	FOUR_ROWS(0, Y8, Y0, Y1, Y2, Y3)
	ADDQ  $4, AX

tail:
	TESTQ      $3, CX
	JEQ        sum
	VMASKMOVPD (SI)(AX*8), Y14, Y13
	ROW_TAIL(R8, Y0)
	ROW_TAIL(R9, Y1)
	ROW_TAIL(R10, Y2)
	ROW_TAIL(R11, Y3)

sum:
	// Gather the four sums into the lanes of Y0.
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x21, Y2, Y0, Y1
	VBLENDPD   $12, Y2, Y0, Y0
	VADDPD     Y1, Y0, Y0
	CMPQ       DX, $4
	JLT        short
	VMOVUPD    Y0, (DI)
	ADDQ       $32, DI
	LEAQ       (R11)(R12*8), R8
	SUBQ       $4, DX
	JNE        group
	VZEROUPPER
	RET

short:
	VMOVSD  X0, (DI)
	VPERMPD $0x39, Y0, Y0
	ADDQ    $8, DI
	DECQ    DX
	JNE     short
	VZEROUPPER
	RET

// FIRST_ROW and EACH_ROW loop over the rows of addRowsAVX2, with R8 at the row's
// values and its weight in every lane of Y9.
#define FIRST_ROW \
	MOVQ SI, R8; \
	XORQ AX, AX

#define WEIGHT VBROADCASTSD (R9)(AX*8), Y9

#define EACH_ROW(label) \
	LEAQ (R8)(R12*8), R8; \
	INCQ AX; \
	CMPQ AX, DX; \
	JLT  label

#define NEXT_COLUMNS(count) \
	ADDQ $(8*count), SI; \
	ADDQ $(8*count), DI; \
	SUBQ $count, CX

#define SIXTEEN_COLUMNS(offset, a, b, c, d) \
	VFMADD231PD (offset+0)(R8), Y9, a; \
	VFMADD231PD (offset+32)(R8), Y9, b; \
	VFMADD231PD (offset+64)(R8), Y9, c; \
	VFMADD231PD (offset+96)(R8), Y9, d

// ADD_SCALED adds Y0 times the four values in v to those at DI. It clobbers v.
#define ADD_SCALED(offset, v) \
	VFMADD213PD offset(DI), Y0, v; \
	VMOVUPD     v, offset(DI)

#define ADD_SIXTEEN(offset, a, b, c, d) \
	ADD_SCALED((offset+0), a); \
	ADD_SCALED((offset+32), b); \
	ADD_SCALED((offset+64), c); \
	ADD_SCALED((offset+96), d)

// func addRowsAVX2(dst []float64, alpha float64, a []float64, stride int, x []float64)
//
// Columns go 32, 16 or 4 at a time, summed in registers down all the rows.
TEXT ·addRowsAVX2(SB), NOSPLIT, $0-88
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	VBROADCASTSD alpha+24(FP), Y0
	MOVQ         a_base+32(FP), SI
	MOVQ         stride+56(FP), R12
	MOVQ         x_base+64(FP), R9
	MOVQ         x_len+72(FP), DX

wide:
	CMPQ CX, $32
	JLT  medium
	ZERO(Y1, Y2, Y3, Y4)
	ZERO(Y5, Y6, Y7, Y8)
	FIRST_ROW

wideRow:
	WEIGHT
	SIXTEEN_COLUMNS(0, Y1, Y2, Y3, Y4)
	SIXTEEN_COLUMNS(128, Y5, Y6, Y7, Y8)
	EACH_ROW(wideRow)
	ADD_SIXTEEN(0, Y1, Y2, Y3, Y4)
	ADD_SIXTEEN(128, Y5, Y6, Y7, Y8)
	NEXT_COLUMNS(32)
	JMP wide

medium:
	CMPQ CX, $16
	JLT  narrow
	ZERO(Y1, Y2, Y3, Y4)
	FIRST_ROW

mediumRow:
	WEIGHT
	SIXTEEN_COLUMNS(0, Y1, Y2, Y3, Y4)
	EACH_ROW(mediumRow)
	ADD_SIXTEEN(0, Y1, Y2, Y3, Y4)
	NEXT_COLUMNS(16)

narrow:
	CMPQ   CX, $4
	JLT    tail
	VXORPD Y1, Y1, Y1
	FIRST_ROW

narrowRow:
	WEIGHT
	VFMADD231PD (R8), Y9, Y1
	EACH_ROW(narrowRow)
	ADD_SCALED(0, Y1)
	NEXT_COLUMNS(4)
	JMP         narrow

tail:
	TESTQ  CX, CX
	JEQ    done
	TAIL_MASK(CX)
	VXORPD Y1, Y1, Y1
	FIRST_ROW

tailRow:
	WEIGHT
	VMASKMOVPD  (R8), Y14, Y2
	VFMADD231PD Y2, Y9, Y1
	EACH_ROW(tailRow)

tailColumn:
	VMOVSD      (DI), X2
	VFMADD231SD X1, X0, X2
	VMOVSD      X2, (DI)
	VPERMPD     $0x39, Y1, Y1
	ADDQ        $8, DI
	DECQ        CX
	JNE         tailColumn

done:
	VZEROUPPER
	RET
