// Command multiply makes a large finished shard from a small one, for the benchmark
// of merge, whose cost depends on how many rows there are and not on their values.
//
//	multiply FROM TO SUBJECTS
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

func main() {
	if len(os.Args) != 4 {
		log.Fatal("usage: multiply FROM TO SUBJECTS")
	}
	subjects, err := strconv.Atoi(os.Args[3])
	if err != nil {
		log.Fatal(err)
	}
	if err := multiply(folder.Folder(os.Args[1]), folder.Folder(os.Args[2]), subjects); err != nil {
		log.Fatal(err)
	}
}

// multiply writes one shard of n subjects, which are copies of those in from, taken in turn.
func multiply(from, to folder.Folder, n int) error {
	shards, err := store.FindShards([]string{string(from)})
	if err != nil {
		return err
	}
	record, err := shards.Record()
	if err != nil {
		return err
	}
	head, err := shards.Join(context.Background(), from, 1, nil)
	if err != nil {
		return err
	}
	originals := head.Index.Subjects
	index := head.Index
	index.Subjects = make([]store.Ref, n)
	for k, original := range originals {
		p, err := store.Load(from, original)
		if err != nil {
			return err
		}
		for i := k; i < n; i += len(originals) {
			index.Subjects[i], err = saveAs(to, p, fmt.Sprintf("s%06d", i))
			if err != nil {
				return err
			}
		}
	}
	record.Cohort = store.Cohort{Subjects: n}
	only := store.Shard{Index: 1, Count: 1}
	if err := record.BeginShard(to, only); err != nil {
		return err
	}
	return record.FinishShard(to, only, 0, index)
}

// saveAs saves a copy of a person under another name. It also lengthens every interval
// of p by 2 µs more, so that no copy counts as a repeat of an earlier one.
func saveAs(f folder.Folder, p store.Person, name string) (ref store.Ref, err error) {
	p.Input.Subject = name
	for _, split := range p.Splits {
		for i := range split.Split.Beats.RR {
			split.Split.Beats.RR[i] += 0.002
		}
	}
	ref.Subject = name
	ref.Key, err = store.SaveByContent(f, p.Subject)
	if err != nil {
		return ref, err
	}
	pack, err := f.Pack(name)
	if err != nil {
		return ref, err
	}
	for k, trial := range p.Trials {
		trial.Fit.Subject = name
		for i := range trial.Arms {
			trial.Arms[i].Key.Subject = name
		}
		for i := range trial.Parameters {
			trial.Parameters[i].Subject = name
		}
		key := folder.KeyOf(k)
		if err := folder.Save(pack, key, trial); err != nil {
			return ref, err
		}
		ref.Models = append(ref.Models, key)
	}
	return ref, nil
}
