package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/store"
)

// latestRun names the run that was stored last.
const latestRun = "latest"

var errNoStore = fault.Input(errors.New("this command needs the database, but no-store is set"))

// withStore calls use with the database, which it creates and migrates if need be.
func (a *app) withStore(ctx context.Context, use func(*store.Store) error) error {
	return a.using(ctx, store.Open, use)
}

// withExistingStore is withStore for commands that only read: it creates nothing.
func (a *app) withExistingStore(ctx context.Context, use func(*store.Store) error) error {
	err := a.using(ctx, store.OpenExisting, use)
	if errors.Is(err, store.ErrNoDatabase) || errors.Is(err, store.ErrNotFound) {
		return fault.Input(err)
	}
	return err
}

// opener is [store.Open] or [store.OpenExisting].
type opener func(context.Context, string) (*store.Store, error)

func (a *app) using(ctx context.Context, open opener, use func(*store.Store) error) error {
	if a.noStore {
		return errNoStore
	}
	defer a.startProgress("using the database", unknownSteps).stop()
	db, err := open(ctx, a.db)
	if err != nil {
		return err
	}
	// What was saved is committed by now, so a failure to close loses nothing.
	defer func() { _ = db.Close() }()
	a.warn(db.Warnings())
	return use(db)
}

// save calls write with the database, unless no-store is set. If it fails other
// than with context.Canceled, print the result and then return the error, which
// has exit code 1 whatever its cause.
func (a *app) save(ctx context.Context, write func(*store.Store) error) error {
	if ctx.Err() != nil || a.noStore {
		return ctx.Err()
	}
	err := a.withStore(ctx, write)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	default:
		return fmt.Errorf("the result was not stored: %s", err.Error())
	}
}

// findRun returns the ID that a RUN argument stands for.
func findRun(ctx context.Context, db *store.Store, arg string) (int64, error) {
	if arg != latestRun {
		id, err := strconv.ParseInt(arg, 10, 64)
		if err != nil {
			return 0, fault.Inputf(`%q is not a run; give a number from "robustport runs", or %s`, arg, latestRun)
		}
		return id, nil
	}
	newest, err := db.Runs(ctx, store.Filter{Limit: 1})
	if err != nil {
		return 0, err
	}
	if len(newest) == 0 {
		return 0, fmt.Errorf("%s: %w", db, store.ErrNoDatabase)
	}
	return newest[0].ID, nil
}

// loadRun loads the run that a RUN argument stands for.
func loadRun(ctx context.Context, db *store.Store, arg string) (*portfolio.Run, error) {
	id, err := findRun(ctx, db, arg)
	if err != nil {
		return nil, err
	}
	return db.Load(ctx, id)
}
