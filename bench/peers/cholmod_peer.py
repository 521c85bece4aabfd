#!/usr/bin/python3
"""Times one CHOLMOD factorisation (METIS ordering, OpenBLAS) of a matrix with the pattern of a deck's stiffness, and prints JSON.

usage: cholmod_peer.py DECK.inp      The deck has one C3D10 on each line, as bench/real-joint/joint.py writes them.
needs: apt-get install gcc libsuitesparse-dev libopenblas0-pthread python3-scipy
No direct solver can do a contact solve for much less. Set OPENBLAS_NUM_THREADS for its threads.
"""
import os, re, subprocess, sys, tempfile
import numpy as np, scipy.sparse as sparse

PROGRAM = r'''
#include <suitesparse/cholmod.h>
#include <stdio.h>
#include <time.h>
static double now(void) { struct timespec t; clock_gettime(CLOCK_MONOTONIC, &t); return t.tv_sec + 1e-9 * t.tv_nsec; }
int main(void) {
  cholmod_common c; cholmod_l_start(&c);
  c.nmethods = 1; c.method[0].ordering = CHOLMOD_METIS;
  long size[2];
  if (fread(size, 8, 2, stdin) != 2) return 1;
  cholmod_sparse *a = cholmod_l_allocate_sparse(size[0], size[0], size[1], 1, 1, -1, CHOLMOD_REAL, &c);
  if (!fread(a->p, 8, size[0] + 1, stdin) || !fread(a->i, 8, size[1], stdin) || !fread(a->x, 8, size[1], stdin)) return 1;
  double start = now(); cholmod_factor *l = cholmod_l_analyze(a, &c);
  double ordered = now(); cholmod_l_factorize(a, l, &c);
  printf("{\"unknowns\": %ld, \"entries\": %.4g, \"flops\": %.4g, \"ordering\": %.3f, \"factorisation\": %.3f}\n", size[0], c.lnz, c.fl, ordered - start, now() - ordered);
  return c.status;
}'''
blocks = re.findall(r'^\*ELEMENT.*\n([^*]+)', open(sys.argv[1]).read(), re.M)
cells = np.array(re.findall(r'\d+', ' '.join(blocks)), int).reshape(-1, 11)[:, 1:]
nodes = np.unique(cells, return_inverse=True)[1].ravel()
incidence = sparse.csr_matrix((np.ones(nodes.size), (np.arange(nodes.size) // 10, nodes)))
graph = incidence.T @ incidence + sparse.identity(incidence.shape[1])
matrix = sparse.tril(sparse.kron(graph, np.eye(3) + 0.1), format='csc').sorted_indices()
with tempfile.TemporaryDirectory() as folder:
    program = os.path.join(folder, 'limit')
    subprocess.run(['gcc', '-O2', '-x', 'c', '-', '-o', program, '-lcholmod'], input=PROGRAM.encode(), check=True)
    indices = np.concatenate([[matrix.shape[0], matrix.nnz], matrix.indptr, matrix.indices]).astype('<i8')
    subprocess.run([program], input=indices.tobytes() + matrix.data.tobytes(), check=True)
