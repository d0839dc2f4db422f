//! Polygons with attributes per corner, as OBJ, FBX and `.x` hold them, made into indexed meshes.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use glam::{Vec2, Vec3, Vec4};

use super::source::Source;
use super::{Fault, limits};
use crate::model::{Influence, Mesh, MorphTarget, Topology};

/// Where a file has no normals, faces that meet at less than about 40 degrees are shaded as one surface.
const CREASE_COSINE: f32 = 0.76;
/// More faces than this around one vertex are shaded flat, which keeps smoothing linear in time.
const MOST_SMOOTHED_FACES: usize = 64;
/// Ear clipping is quadratic at worst.
const MOST_CORNERS: usize = 50_000;

#[derive(Clone, Copy, Default)]
pub(super) struct Corner {
    /// An index into the positions.
    pub vertex: u32,
    pub normal: Option<Vec3>,
    pub uv: Option<Vec2>,
    pub color: Option<Vec4>,
}

struct Face {
    corners: Range<usize>,
    material: usize,
}

/// Faces of any size: one corner is a point, and two are a line.
#[derive(Default)]
pub(super) struct Polygons {
    pub positions: Vec<Vec3>,
    /// One list a position, or none.
    pub influences: Vec<Vec<Influence>>,
    /// Offsets for each position.
    pub morph_targets: Vec<MorphTarget>,
    corners: Vec<Corner>,
    faces: Vec<Face>,
}

/// The faces of one material and one topology.
pub(super) struct Piece {
    pub material: usize,
    pub mesh: Mesh,
}

impl Polygons {
    pub fn new(positions: Vec<Vec3>) -> Result<Self, Fault> {
        limits::check(positions.len(), limits::VERTICES, "vertices")?;
        Ok(Self { positions, ..Self::default() })
    }

    /// Adds a face, anticlockwise from the front.
    pub fn push_face(&mut self, material: usize, corners: impl IntoIterator<Item = Corner>) -> Result<(), Fault> {
        let start = self.corners.len();
        self.corners.extend(corners);
        limits::check(self.corners.len() - start, MOST_CORNERS, "corners of one face")?;
        limits::check(self.corners.len(), 2 * limits::VERTICES, "face corners")?;
        for corner in &mut self.corners[start..] {
            if corner.vertex as usize >= self.positions.len() {
                return Err(format!("a face uses vertex {} of {}", corner.vertex, self.positions.len()).into());
            }
            corner.normal = corner.normal.and_then(Vec3::try_normalize);
        }
        if self.corners.len() > start {
            self.faces.push(Face { corners: start..self.corners.len(), material });
        }
        Ok(())
    }

    pub fn into_pieces(mut self, source: &mut Source) -> Result<Vec<Piece>, Fault> {
        self.fill_missing_normals();
        let mut groups: BTreeMap<(usize, Topology), Vec<usize>> = BTreeMap::new();
        for face in &self.faces {
            let topology = match face.corners.len() {
                1 => Topology::Points,
                2 => Topology::Lines,
                _ => Topology::Triangles,
            };
            let corners = groups.entry((face.material, topology)).or_default();
            if face.corners.len() <= 3 {
                corners.extend(face.corners.clone());
            } else {
                corners.extend(self.triangulate(face).into_iter().map(|corner| face.corners.start + corner));
            }
        }
        let pieces = groups.into_iter().map(|((material, topology), corners)| {
            Ok(Piece { material, mesh: Mesh { topology, ..self.weld(&corners, source)? } })
        });
        pieces.collect()
    }

    fn outline(&self, face: &Face) -> impl Iterator<Item = Vec3> + Clone {
        self.corners[face.corners.clone()].iter().map(|corner| self.positions[corner.vertex as usize])
    }

    /// Twice the area, along the normal. Holds for concave faces too.
    fn area_vector(&self, face: &Face) -> Vec3 {
        let origin = self.positions[self.corners[face.corners.start].vertex as usize];
        let edges = self.outline(face).zip(self.outline(face).skip(1));
        edges.map(|(a, b)| (a - origin).cross(b - origin)).sum()
    }

    /// A fan if the face is convex, and ear clipping if not.
    fn triangulate(&self, face: &Face) -> Vec<usize> {
        let count = face.corners.len();
        let fan = || (1..count - 1).flat_map(|i| [0, i, i + 1]).collect();
        let Some(normal) = self.area_vector(face).try_normalize() else { return fan() };
        let (right, up) = normal.any_orthonormal_pair();
        let flat: Vec<Vec2> = self.outline(face).map(|point| Vec2::new(point.dot(right), point.dot(up))).collect();
        let turn = |a: usize, b: usize, c: usize| (flat[b] - flat[a]).perp_dot(flat[c] - flat[b]);
        if (0..count).all(|i| turn(i, (i + 1) % count, (i + 2) % count) >= 0.0) {
            return fan();
        }
        let coordinates: Vec<f64> = flat.iter().flat_map(|point| point.as_dvec2().to_array()).collect();
        let mut triangles = earcutr::earcut(&coordinates, &[], 2).unwrap_or_default();
        triangles.chunks_exact_mut(3).filter(|t| turn(t[0], t[1], t[2]) < 0.0).for_each(<[usize]>::reverse);
        if triangles.is_empty() { fan() } else { triangles }
    }

    fn fill_missing_normals(&mut self) {
        if self.corners.iter().all(|corner| corner.normal.is_some()) {
            return;
        }
        let areas: Vec<Vec3> = self.faces.iter().map(|face| self.area_vector(face)).collect();
        let normals: Vec<Vec3> = areas.iter().map(|area| area.normalize_or_zero()).collect();
        let mut faces_at: Vec<Vec<u32>> = vec![Vec::new(); self.positions.len()];
        for (index, face) in self.faces.iter().enumerate() {
            for corner in &self.corners[face.corners.clone()] {
                faces_at[corner.vertex as usize].push(index as u32);
            }
        }
        for (face, &normal) in self.faces.iter().zip(&normals) {
            for corner in self.corners[face.corners.clone()].iter_mut().filter(|corner| corner.normal.is_none()) {
                let around = &faces_at[corner.vertex as usize];
                let around = if around.len() > MOST_SMOOTHED_FACES { &[] } else { &around[..] };
                let smooth = around.iter().filter(|&&other| normals[other as usize].dot(normal) > CREASE_COSINE);
                let sum: Vec3 = smooth.map(|&other| areas[other as usize]).sum();
                corner.normal = sum.try_normalize().or(normal.try_normalize());
            }
        }
    }

    /// Makes one vertex of all the corners that agree in every attribute.
    fn weld(&self, used: &[usize], source: &mut Source) -> Result<Mesh, Fault> {
        let mut seen: HashMap<[u32; 10], u32> = HashMap::new();
        let mut unique: Vec<&Corner> = Vec::new();
        let indices = used.iter().map(|&index| {
            let corner = &self.corners[index];
            let ([x, y, z], [u, v]) = (corner.normal.unwrap_or_default().into(), corner.uv.unwrap_or_default().into());
            let [r, g, b, a] = corner.color.unwrap_or(Vec4::ONE).into();
            let mut key = [0.0, x, y, z, u, v, r, g, b, a].map(f32::to_bits);
            key[0] = corner.vertex;
            *seen.entry(key).or_insert_with(|| {
                unique.push(corner);
                unique.len() as u32 - 1
            })
        });
        let indices: Vec<u32> = indices.collect();
        source.spend(indices.len() + unique.len() * (8 + 6 * self.morph_targets.len()))?;

        fn attribute<T: Copy>(corners: &[&Corner], get: fn(&Corner) -> Option<T>, fill: T) -> Vec<T> {
            let present = corners.iter().any(|corner| get(corner).is_some());
            corners.iter().filter(|_| present).map(|corner| get(corner).unwrap_or(fill)).collect()
        }
        let gather = |values: &[Vec3]| unique.iter().filter_map(|c| values.get(c.vertex as usize).copied()).collect();
        let target =
            |all: &MorphTarget| MorphTarget { positions: gather(&all.positions), normals: gather(&all.normals) };
        let mut mesh = Mesh {
            positions: gather(&self.positions),
            normals: attribute(&unique, |corner| corner.normal, Vec3::ZERO),
            uvs: attribute(&unique, |corner| corner.uv, Vec2::ZERO),
            colors: attribute(&unique, |corner| corner.color, Vec4::ONE),
            morph_targets: self.morph_targets.iter().map(target).collect(),
            indices,
            ..Mesh::default()
        };
        let influences = unique.iter().filter_map(|corner| self.influences.get(corner.vertex as usize));
        source.warn_of_cut_influences(mesh.set_influences(influences.map(|list| list.iter().copied())));
        Ok(mesh)
    }
}
