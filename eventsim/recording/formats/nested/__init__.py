"""Files that hold arrays among named values, at any depth: JSON, MATLAB and .npz."""
