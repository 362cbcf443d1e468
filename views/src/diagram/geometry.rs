//! Points and rectangles, in pixels.

/// Corners of nodes and bends of edges are multiples of this.
pub(crate) const GRID: i32 = 10;

pub(crate) type Point = (i32, i32);

/// The nearest line of the grid.
pub(crate) fn snap(length: i32) -> i32 {
    (length + GRID / 2).div_euclid(GRID) * GRID
}

pub(crate) fn round_up(length: i32, step: i32) -> i32 {
    (length + step - 1).div_euclid(step) * step
}

pub(crate) fn plus((x, y): Point, (right, down): Point) -> Point {
    (x + right, y + down)
}

/// The length of the shortest way along the axes.
pub(crate) fn distance(from: Point, to: Point) -> i32 {
    (from.0 - to.0).abs() + (from.1 - to.1).abs()
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Frame {
    pub(crate) x: i32,
    pub(crate) y: i32,
    pub(crate) width: i32,
    pub(crate) height: i32,
}

impl Frame {
    pub(crate) fn new((x, y): Point, (width, height): Point) -> Frame {
        Frame { x, y, width, height }
    }

    pub(crate) fn between(first: Point, second: Point) -> Frame {
        let corner = (first.0.min(second.0), first.1.min(second.1));
        Frame::new(corner, ((first.0 - second.0).abs(), (first.1 - second.1).abs()))
    }

    pub(crate) fn around((x, y): Point, (width, height): Point) -> Frame {
        Frame::new((x - width / 2, y - height / 2), (width, height))
    }

    pub(crate) fn corner(&self) -> Point {
        (self.x, self.y)
    }

    pub(crate) fn size(&self) -> Point {
        (self.width, self.height)
    }

    pub(crate) fn right(&self) -> i32 {
        self.x + self.width
    }

    pub(crate) fn bottom(&self) -> i32 {
        self.y + self.height
    }

    pub(crate) fn centre(&self) -> Point {
        (self.x + self.width / 2, self.y + self.height / 2)
    }

    pub(crate) fn moved(self, by: Point) -> Frame {
        Frame::new(plus(self.corner(), by), self.size())
    }

    pub(crate) fn grown(self, by: i32) -> Frame {
        Frame::new((self.x - by, self.y - by), (self.width + 2 * by, self.height + 2 * by))
    }

    /// Mirrored in the diagonal, so that what is written for one axis serves for the other.
    pub(crate) fn transposed(self) -> Frame {
        Frame::new((self.y, self.x), (self.height, self.width))
    }

    pub(crate) fn union(self, other: Frame) -> Frame {
        let far = (self.right().max(other.right()), self.bottom().max(other.bottom()));
        Frame::between((self.x.min(other.x), self.y.min(other.y)), far)
    }

    /// The smallest frame on the grid that holds it.
    pub(crate) fn on_grid(self) -> Frame {
        let corner = (-round_up(-self.x, GRID), -round_up(-self.y, GRID));
        Frame::between(corner, (round_up(self.right(), GRID), round_up(self.bottom(), GRID)))
    }

    /// The room between two frames along each axis, which is negative where they overlap.
    pub(crate) fn gaps(&self, other: &Frame) -> Point {
        ((other.x - self.right()).max(self.x - other.right()), (other.y - self.bottom()).max(self.y - other.bottom()))
    }

    pub(crate) fn is_nearer_than(&self, gap: i32, other: &Frame) -> bool {
        let (across, down) = self.gaps(other);
        across < gap && down < gap
    }
}
