// The settings that a checkpoint stores, and that must be equal for a run to resume from it.
//
// Their names, order and spelling are part of the checkpoint formats. They are therefore written
// here from typed values, and share no code with summaries, titles or help texts, even where the
// text is the same. tests/release/identity_test.cpp pins the bytes.
#pragma once

#include "storage/checkpoint_header.hpp"
#include "storage/map_writer.hpp"
#include "tasks/model_flags.hpp"
#include "tasks/problem_flags.hpp"

namespace stepdyn::tasks {

/// For map formats 1 and 2. `basins` is the flag --basins.
detail::CheckpointHeader::Settings map_identity(const Model& model, const Duration& duration,
                                                detail::DataFormat format,
                                                const Parsed<std::vector<Axis>>& basins);

/// For search format 1. `has_iteration` tells whether --iteration was given, and `rivals` is the
/// text of --against.
detail::CheckpointHeader::Settings search_identity(
    const SearchOptions& options, const ProblemOptions& problem, bool has_iteration,
    const OptionalText& rivals, const std::vector<std::string>& test_matrices,
    const std::vector<std::string>& test_objectives = {});

}  // namespace stepdyn::tasks
