package nightly

import "context"

// trialStore keeps the record behind a breach rate in the runner's database, so that
// a night makes only the promises that last night's record lacked.
type trialStore struct{ runner *Runner }

func (s trialStore) Trials(ctx context.Context, key string) (data []byte, err error) {
	err = s.runner.Retry(ctx, func() (err error) {
		data, err = s.runner.Store.Trials(ctx, key)
		return err
	})
	return data, err
}

func (s trialStore) SaveTrials(ctx context.Context, key string, data []byte) error {
	if s.runner.DryRun {
		return nil
	}
	return s.runner.Retry(ctx, func() error { return s.runner.Store.SaveTrials(ctx, key, data) })
}
