// Package slurm runs a pipeline's Remote stages as Slurm job arrays, on nodes
// that share the store's filesystem.
//
// Slurm does the scheduling and the store decides success: a stage is done when
// its entry is there, whatever became of the job. Only sbatch, squeue and
// scancel are needed, and no accounting.
package slurm
