// Compiled once per instruction set, each time in its own namespace.
#include "simd.inl"
#include "symmetric.inl"
#include "warps.inl"
#include "linear.inl"
#include "sampling.inl"
#include "correlation.inl"
#include "curves.inl"
#include "templates.inl"
#include "tints.inl"
#include "flow.inl"
#include "alignment.inl"
#include "descriptors.inl"
#include "corners.inl"
#include "affine_motion.inl"
#include "gradients.inl"
#include "histograms.inl"
#include "spectra.inl"
#include "registration.inl"
#include "epipolar.inl"

const Kernels kTable = {
    kInstructionSet,
    sample,
    correlate,
    strongest_peaks,
    flow,
    align,
    find_corners,
    refine_corner,
    squared_differences,
    affine_motion,
    gradient_cells,
    kernel_histogram,
    shifted_mean,
    register_figure,
    template_costs,
    corner_structure,
    search_curve,
    store_patch,
    epipolar_distances,
    halved_tints,
    describe_patch,
    compare_descriptor,
    filter_gradient,
    ring_histogram,
    back_project,
};
