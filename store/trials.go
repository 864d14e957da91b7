package store

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// trialsTable is a cache, which a copy leaves out. An entry is dropped once it has
// not been saved for trialsLifetime.
const (
	trialsTable    = "trials"
	trialsLifetime = 90 * 24 * time.Hour
)

// SaveTrials keeps the work behind a breach rate's record under a key, in place of any earlier.
func (s *Store) SaveTrials(ctx context.Context, key string, data []byte) error {
	now := time.Now()
	err := s.update(ctx, `INSERT INTO trials (key, data, saved_at) VALUES ($1, $2, $3)
		ON CONFLICT (key) DO UPDATE SET data = excluded.data, saved_at = excluded.saved_at`, key, data, instant(now))
	if err != nil {
		return err
	}
	return s.update(ctx, "DELETE FROM trials WHERE saved_at < $1", instant(now.Add(-trialsLifetime)))
}

// Trials returns what [Store.SaveTrials] has kept under a key, or nil.
func (s *Store) Trials(ctx context.Context, key string) ([]byte, error) {
	var data []byte
	err := s.read(ctx, func(ctx context.Context, t *transaction) error {
		return t.selectOne(ctx, record{{"data", &data}}, "trials WHERE key = $1", key)
	})
	if err != nil && !errors.Is(err, ErrNotFound) {
		return nil, fmt.Errorf("reading %s: %w", s, err)
	}
	return data, nil
}
