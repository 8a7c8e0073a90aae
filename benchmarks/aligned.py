"""What codes keep of real CLIP vectors' recall: python -m benchmarks.aligned FOLDER

FOLDER holds .npz files with `images`, `texts`, and each text's picture in `text_owner`.
"""

import argparse
from pathlib import Path

import numpy as np

from spcmfh_app import AlignedHasher
from spcmfh_app.hashing.functions import unit_rows

SEEDS = range(5)
REORDERED = 300


def recalls(scores: np.ndarray, owners: np.ndarray) -> np.ndarray:
    """R@1 and R@10 in percent, of texts (rows) that seek pictures (columns)."""
    ranks = (scores > scores[np.arange(len(scores)), owners][:, None]).sum(axis=1)
    return np.array([100 * np.mean(ranks < top) for top in (1, 10)])


def coded_recalls(data: dict[str, np.ndarray], n_bits: int, seed: int, late: bool = False) -> np.ndarray:
    """By Hamming distance with ties at random, and then with the first results re-ordered.

    The texts of half the pictures are fitted and the others ask, in turn. `late` fits on that half's
    pictures alone, as if the sought ones were added afterwards.
    """
    images, texts, owners = data["images"], data["texts"], data["text_owner"]
    rng = np.random.default_rng(seed)
    in_half = rng.permutation(len(images)) % 2 == 0
    coded, reordered = np.empty((2, len(texts), len(images)))
    for fitted in (in_half, ~in_half):
        hasher = AlignedHasher(n_bits, random_state=seed)
        hasher.fit([images[fitted] if late else images, texts[fitted[owners]]])
        asking = ~fitted[owners]
        differing = hasher.encode(texts[asking], 1)[:, None] ^ hasher.encode(images, 0)
        coded[asking] = -np.bitwise_count(differing).sum(axis=2, dtype=int) + rng.random(differing.shape[:2])
        pictures, words = hasher.hash_functions_
        reordered[asking] = unit_rows(words.embed(texts[asking])) @ unit_rows(pictures.embed(images)).T
    reordered[np.argsort(np.argsort(-coded)) >= REORDERED] = -2
    return np.array([recalls(coded, owners), recalls(reordered, owners)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    print("| Vectors | Codes | R@1 / R@10 | Kept | Re-ordered |\n|---|---|--:|--:|--:|")
    for path in sorted(parser.parse_args().folder.glob("*.npz")):
        data = dict(np.load(path))
        images, texts = (unit_rows(data[name].astype(np.float32)) for name in ("images", "texts"))
        floats = recalls(texts @ images.T, data["text_owner"])
        print(f"| {path.stem} | Floats | {floats[0]:.1f} / {floats[1]:.1f} | | |")
        for n_bits, late in ((256, False), (512, False), (1024, False), (1024, True)):
            coded, reordered = np.mean([coded_recalls(data, n_bits, seed, late) for seed in SEEDS], axis=0)
            name = f"{n_bits:,} bits" + (", added after fitting" if late else "")
            kept = " / ".join(f"{share:.0%}" for share in coded / floats)
            cells = (" / ".join(f"{value:.1f}" for value in each) for each in (coded, reordered))
            print(f"| | {name} | {next(cells)} | {kept} | {next(cells)} |", flush=True)


if __name__ == "__main__":
    main()
