// Package formula reads a semi-infinite program that is written as formulas, one statement to a line:
//
//	var r in [0, 10] start 1
//	maximize pi*r^2
//	require u + v <= 3 for u in [-9, 9], v in [-9, 9] where u^2 + v^2 <= r^2
//
// It gives gsipcore the formulas' exact derivatives, and proves the answer feasible
// by interval branch and bound. docs/formulas.md describes the language.
package formula

import (
	"math"
	"slices"

	"github.com/robustport/robustport/gsipcore"
)

// Program is a parsed file. It is never changed, so any number of solves may share it.
type Program struct {
	variables []variable
	objective *node
	maximise  bool
	// Each of inequalities must be at most 0, and each of equalities 0.
	inequalities, equalities []constraint
	sets                     []set
}

type variable struct {
	name                string
	lower, upper, start float64
}

type constraint struct {
	formula *node
	line    int
}

// set is a require statement with a for: each g is at most 0 on the part of the box where every v is.
type set struct {
	line         int
	names        []string
	lower, upper []float64
	g, v         []*node
}

// Names returns the names of the variables x, in order.
func (p *Program) Names() []string {
	names := make([]string, len(p.variables))
	for i, v := range p.variables {
		names[i] = v.name
	}
	return names
}

// Set describes a require statement that has a for.
type Set struct {
	// Line is the statement's, and Names are those of its y.
	Line  int
	Names []string
	gsipcore.SemiInfinite
}

// Sets returns the statements that have a for, in order, as functions of the variables.
func (p *Program) Sets() (sets []Set) {
	for _, s := range p.sets {
		sets = append(sets, Set{s.line, s.names, s.semiInfinite(len(p.variables), nil)})
	}
	return sets
}

// semiInfinite states the set for an x of length n. Without a budget it has no Bound.
func (s set) semiInfinite(n int, budget *proofBudget) gsipcore.SemiInfinite {
	c := gsipcore.SemiInfinite{Lower: s.lower, Upper: s.upper}
	proof := &prover{set: s, budget: budget}
	for _, formula := range s.g {
		g := compile(formula, n)
		c.G, proof.g = append(c.G, g.joint()), append(proof.g, g)
	}
	for _, formula := range s.v {
		v := compile(formula, n)
		c.V, proof.v = append(c.V, v.joint()), append(proof.v, v)
	}
	if budget != nil {
		c.Bound = proof.bound
	}
	return c
}

// problem states the program as a minimisation for one solve, and completes its start.
//
// An objective that is the largest of several smooth pieces, as abs makes it, becomes one
// more variable, which no piece may exceed.
func (p *Program) problem(start []float64, budget *proofBudget) (gsipcore.Problem, []float64) {
	var problem gsipcore.Problem
	for _, v := range p.variables {
		problem.Lower, problem.Upper = append(problem.Lower, v.lower), append(problem.Upper, v.upper)
	}
	objective, inequalities := p.objective, slices.Clone(p.inequalities)
	if p.maximise {
		objective = unary(opNeg, objective)
	}
	if pieces := smoothPieces(objective, true); len(pieces) > 1 {
		level := &node{op: opX, index: len(start)}
		for _, piece := range pieces {
			inequalities = append(inequalities, constraint{formula: binary(opSub, piece, level)})
		}
		start = append(slices.Clone(start), finiteOrZero(compile(objective, len(start)).value(start, nil)))
		problem.Lower, problem.Upper = append(problem.Lower, math.Inf(-1)), append(problem.Upper, math.Inf(1))
		objective = level
	}

	n := len(start)
	problem.Objective = compile(objective, n).function()
	for _, c := range inequalities {
		problem.Inequalities = append(problem.Inequalities, compile(c.formula, n).function())
	}
	for _, c := range p.equalities {
		problem.Equalities = append(problem.Equalities, compile(c.formula, n).function())
	}
	for _, s := range p.sets {
		problem.SemiInfinite = append(problem.SemiInfinite, s.semiInfinite(n, budget))
	}
	return problem, start
}
