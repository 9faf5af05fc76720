package estimate

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// Journal makes a deterministic computation resumable. It records the scores of
// each batch; a later run that asks for the same batches in the same order is
// answered from the record, and so ends with the same result, bit for bit.
// It is not safe for concurrent use.
type Journal struct {
	identity []byte
	// Each batch is its points' hash, then for each point its cost, its number of
	// residuals and those residuals.
	words    []uint64
	cursor   int // the start of the next batch to replay
	replayed int
}

// OpenJournal resumes from what Bytes returned. The identity must cover all that
// the scores depend on. If saved is empty, damaged or of another identity, the
// journal starts empty.
func OpenJournal(identity, saved []byte) *Journal {
	j := &Journal{identity: identity}
	size := len(saved) - sha256.Size
	if size < 0 || size%wordBytes != 0 {
		return j
	}
	body, checksum := saved[:size], saved[size:]
	if !bytes.Equal(checksum, j.checksum(body)) {
		return j
	}
	for word := range slices.Chunk(body, wordBytes) {
		j.words = append(j.words, binary.LittleEndian.Uint64(word))
	}
	return j
}

const wordBytes = 8

// checksum ends a saved record. It covers the identity too, which is not itself saved.
func (j *Journal) checksum(body []byte) []byte {
	h := sha256.New()
	h.Write(j.identity)
	h.Write(body)
	return h.Sum(nil)
}

// Bytes returns the record, for OpenJournal.
func (j *Journal) Bytes() []byte {
	body := make([]byte, 0, wordBytes*len(j.words)+sha256.Size)
	for _, word := range j.words {
		body = binary.LittleEndian.AppendUint64(body, word)
	}
	return append(body, j.checksum(body)...)
}

// Replayed counts the evaluations that were answered from the record.
func (j *Journal) Replayed() int { return j.replayed }

// Wrap returns o with its scores recorded. Several objectives may share a journal.
func (j *Journal) Wrap(o Objective) Objective {
	return func(ctx context.Context, points [][]float64) []Score {
		key := hashPoints(points)
		if scores := j.replay(key, len(points)); scores != nil {
			return scores
		}
		scores := o(ctx, points)
		if ctx.Err() == nil { // the scores of an interrupted batch mean nothing
			j.record(key, scores)
		}
		return scores
	}
}

// record adds a batch at the cursor, in place of whatever followed it.
func (j *Journal) record(key uint64, scores []Score) {
	j.words = j.words[:j.cursor]
	j.makeRoom(scores)
	j.words = append(j.words, key)
	for _, s := range scores {
		j.words = append(j.words, math.Float64bits(s.Cost), uint64(len(s.Residuals)))
		for _, r := range s.Residuals {
			j.words = append(j.words, math.Float64bits(r))
		}
	}
	j.cursor = len(j.words)
}

// makeRoom doubles the record's capacity if the scores need more. Left to itself, append
// grows a long slice in smaller steps, and would copy it five times as often.
func (j *Journal) makeRoom(scores []Score) {
	need := 1
	for _, s := range scores {
		need += 2 + len(s.Residuals)
	}
	if len(j.words)+need > cap(j.words) {
		j.words = slices.Grow(j.words, max(need, len(j.words)))
	}
}

// replay returns the next batch, or nil if the record holds another or none.
func (j *Journal) replay(key uint64, n int) []Score {
	rest := j.words[j.cursor:]
	if len(rest) == 0 || rest[0] != key {
		return nil
	}
	rest = rest[1:]
	scores := make([]Score, n)
	for i := range scores {
		if len(rest) < 2 {
			return nil
		}
		cost, count := rest[0], rest[1]
		rest = rest[2:]
		if count > uint64(len(rest)) {
			return nil
		}
		scores[i].Cost = math.Float64frombits(cost)
		for _, word := range rest[:count] {
			scores[i].Residuals = append(scores[i].Residuals, math.Float64frombits(word))
		}
		rest = rest[count:]
	}
	j.cursor = len(j.words) - len(rest)
	j.replayed += n
	return scores
}

// hashPoints tells one batch from another. It mixes a whole word at a time, since a
// likelihood's point can take less time to score than its bytes take to hash.
func hashPoints(points [][]float64) (hash uint64) {
	for _, x := range points {
		for _, v := range x {
			hash = rng.New(hash ^ math.Float64bits(v)).Uint64()
		}
	}
	return hash
}
